/** Sections, tables and pictures for report.html. */
export type { ReportSection } from "../model/report.js";
export { axisAround, axisFromZero, barChart, chart, plot, polyline } from "../report/chart.js";
export { csvText } from "../report/csv.js";
export { folded, formatNumber, formatPercent, page, paragraph, table } from "../report/html.js";
export { colourOf, COLOURS, label, picture, PICTURE_WIDTH, shape } from "../report/svg.js";
