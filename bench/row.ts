/** One line of the benchmark's report. */
export interface Row {
  name: string;
  value: number;
  unit: string;
  target?: string;
  met?: boolean;
}
