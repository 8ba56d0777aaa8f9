export const PLUGIN = "create-spark-tests";
export const SYNC_GENERATOR = `${PLUGIN}:sync`;
