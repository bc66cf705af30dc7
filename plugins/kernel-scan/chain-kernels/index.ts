import { Random } from "scanloom/sdk/math";
import { counted, definePlugin, optionsOf } from "scanloom/sdk/plugin";
import { bypassCount, enableCount } from "../model/kernels.js";
import { chainMetrics } from "../model/metrics.js";
import { CHAINS_OPTION } from "../model/plain-plan.js";
import { configureChains, usableLimits } from "../scheduling/configure.js";
import { tradeOff } from "./trade-offs.js";

const WORK_LIMITS = { low: 2e7, normal: 2e8, high: 2e9 };

export default definePlugin({
  name: "chain-kernels",
  kind: "chainer",
  summary:
    "Arrange scan registers into chains, with bypasses or two enables, for the shortest test.",
  options: optionsOf({
    chains: CHAINS_OPTION,
    muxes: {
      type: "integer",
      minimum: 0,
      default: 0,
      description: "The most bypass multiplexers.",
    },
    policy: {
      enum: ["minimum-shift", "flush"],
      default: "minimum-shift",
      description: "Shift only as far as the kernels need, or always to the end of a chain in use.",
    },
    scheme: {
      enum: ["overlapped", "separate", "combined"],
      default: "overlapped",
      description: "Test kernels together until each is done, one by one, or as a single kernel.",
    },
    asynchronous: {
      type: "boolean",
      default: false,
      description: "Allow a second scan enable, so that two groups of chains capture apart.",
    },
    splitRegisters: {
      type: "boolean",
      default: false,
      description: "Allow the flip-flops of a register to be placed apart.",
    },
    controlRegister: {
      type: "boolean",
      default: false,
      description: "Count the clocks that loading the bypasses' control register takes.",
    },
    effort: {
      enum: ["low", "normal", "high"],
      default: "normal",
      description: "How long to search for better chains.",
    },
    tradeOffs: {
      type: "boolean",
      default: true,
      description: "Also try other numbers of chains and multiplexers, for the report.",
    },
  }),
  needs: ["kernelTable"],
  provides: ["kernelChains"],
  decides: ["chain order"],
  async run(context, options) {
    const table = context.get("kernelTable");
    const { policy, scheme, controlRegister } = options;
    const regime = { policy, scheme, controlRegister };
    const tests = context.find("kernelTests");
    const allowed = {
      chains: options.chains,
      muxes: tests?.noBypassReason ? 0 : options.muxes,
      asynchronous: options.asynchronous && !tests?.oneEnableReason,
      // A cell that stores several bits cannot be cut.
      splitRegisters:
        options.splitRegisters && !tests?.registers.flat().some(({ bits }) => bits > 1),
    };
    const limits = usableLimits(table, allowed, regime);
    const random = new Random(context.seed);
    const task = { table, limits, regime, random, workLimit: WORK_LIMITS[options.effort] };
    const { cycles, ...found } = await configureChains(task);
    const { chains } = found;

    if (table.routing && options.splitRegisters)
      context.warn("`splitRegisters` is ignored, since `routing` is about whole registers.");
    if (table.chains && options.chains > 1 && options.chains !== chains.length)
      context.warn(
        `\`chains\` is ignored, since the table has its own ${counted(chains.length, "chain")}.`,
      );
    else if (chains.length < options.chains && table.registers.length > 0)
      context.warn(
        `the registers make only ${counted(chains.length, "chain")} of the ${options.chains} allowed.`,
      );
    if (bypassCount(chains) < options.muxes)
      context.warn(
        `${bypassCount(chains)} of the ${options.muxes} multiplexers allowed are used: ${tests?.noBypassReason ?? "no more were found to save time"}.`,
      );
    if (options.asynchronous && enableCount(chains) === 1) {
      const reason =
        tests?.oneEnableReason ??
        (chains.length < 2
          ? "a second one needs two chains"
          : "a second one was not found to save time");
      context.warn(`there is one scan enable: ${reason}.`);
    }
    context.metrics(chainMetrics(chains));
    if (!options.tradeOffs) return { kernelChains: found };
    await context.progress(0, 2, "trade-offs");

    const tradeOffs = {
      chains: await tradeOff("chains", task, cycles),
      muxes: await tradeOff("muxes", task, cycles),
    };
    return { kernelChains: { ...found, tradeOffs } };
  },
});
