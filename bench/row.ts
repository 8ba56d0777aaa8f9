/** One line of the benchmark's report. */
export interface Row {
  name: string;
  value: number;
  unit: string;
  /** The lowest and highest value of any round. */
  range?: [number, number];
  target?: string;
  met?: boolean;
}
