/** The entry point of a thread that makes the tests of one part. */
import { parentPort, workerData } from "node:worker_threads";
import { JobPool } from "../job-pool.js";
import { testPart, type PartJob } from "./part-job.js";

const job = workerData as PartJob;
parentPort?.postMessage(await testPart(new JobPool(job.problem, 1), job, () => Promise.resolve()));
