import { CHECKERS } from "./checkers/index.js";
import { COMPARE } from "./compare/index.js";
import { DELAY_SCAN } from "./delay-scan/index.js";
import { EXPORTERS } from "./exporters/index.js";
import { ILLINOIS } from "./illinois/index.js";
import { KERNEL_SCAN } from "./kernel-scan/index.js";
import { OVERLAP } from "./overlap/index.js";
import { PARITY_SCAN } from "./parity-scan/index.js";
import { PARSERS } from "./parsers/index.js";
import { PARTIAL_SCAN } from "./partial-scan/index.js";
import { PATTERNS } from "./patterns/index.js";
import { PLACERS } from "./placers/index.js";
import { SCAN_FOREST } from "./scan-forest/index.js";
import { SCAN } from "./scan/index.js";
import { SELF_TEST } from "./self-test/index.js";
import { VERIFIERS } from "./verifiers/index.js";

/** The built-in families. Their types bring the artifacts that they declare. */
export const FAMILIES = {
  PARSERS,
  CHECKERS,
  PLACERS,
  VERIFIERS,
  EXPORTERS,
  SCAN,
  PATTERNS,
  PARTIAL_SCAN,
  KERNEL_SCAN,
  DELAY_SCAN,
  ILLINOIS,
  SCAN_FOREST,
  OVERLAP,
  PARITY_SCAN,
  SELF_TEST,
  COMPARE,
};

export type {} from "./partial-scan/index.js";
export type {} from "./kernel-scan/index.js";
export type {} from "./delay-scan/index.js";
export type {} from "./illinois/index.js";
export type {} from "./scan-forest/index.js";
export type {} from "./self-test/index.js";
export type {} from "./compare/index.js";
