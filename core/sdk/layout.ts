/** Layouts: geometry, sites, legal places and wire length. */
export type { Geometry, Macro, MacroPin, RoutingLayer } from "../model/geometry.js";
export { manhattan, orient, pinPositionUm, placedComponent } from "../model/layout.js";
export type {
  Box,
  Component,
  Layout,
  LayoutNet,
  LayoutPin,
  LayoutSection,
  Orientation,
  PlacedDesign,
  Row,
} from "../model/layout.js";
export {
  centresUm,
  distanceCosts,
  portDistanceUm,
  portSpotUm,
} from "../physical/placed-elements.js";
export { boxOfPoints, pointsIn, sectionCode, withHalo } from "../physical/placement/def-text.js";
export {
  blockUnknown,
  emptyGrid,
  fitsBetweenFixed,
  Outlines,
  siteOfLayout,
} from "../physical/placement/floor.js";
export { isUpright, legalise, type CellRequest } from "../physical/placement/legalise.js";
export { BLOCKED, boxAround, FREE, rowBox, SiteGrid } from "../physical/placement/site-grid.js";
export type { Lane, Size, SizedRow } from "../physical/placement/site-grid.js";
export { commonSite, withEstimates, type Site } from "../physical/placement/sizes.js";
export { sitesFor } from "../physical/placement/stretches.js";
export {
  halfPerimeterUm,
  netPointsUm,
  roundedToNm,
  scanWireUm,
} from "../physical/placement/wirelength.js";
export { splitIntoRegions } from "../physical/regions.js";
export { DensityGrid, type Wires } from "../physical/routing/density.js";
export { areaUm, connect, routeDesign } from "../physical/routing/router.js";
export { clamp, steinerTree } from "../physical/routing/steiner.js";
