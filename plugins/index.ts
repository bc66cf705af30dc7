/** The built-in families. Their types bring the artifacts and layers that they declare. */
export { CHECKERS } from "./checkers/index.js";
export { CHIP } from "./chip/index.js";
export { COMPARE } from "./compare/index.js";
export { DELAY_SCAN } from "./delay-scan/index.js";
export { EXPORTERS } from "./exporters/index.js";
export { ILLINOIS } from "./illinois/index.js";
export { KERNEL_SCAN } from "./kernel-scan/index.js";
export { OVERLAP } from "./overlap/index.js";
export { PARITY_SCAN } from "./parity-scan/index.js";
export { PARSERS } from "./parsers/index.js";
export { PARTIAL_SCAN } from "./partial-scan/index.js";
export { PATTERNS } from "./patterns/index.js";
export { PLACERS } from "./placers/index.js";
export { SCAN_FOREST } from "./scan-forest/index.js";
export { SCAN } from "./scan/index.js";
export { SELF_TEST } from "./self-test/index.js";
export { VERIFIERS } from "./verifiers/index.js";
