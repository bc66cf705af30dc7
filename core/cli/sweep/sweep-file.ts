/** Reads a sweep, and lists its jobs. */
import { existsSync, statSync } from "node:fs";
import { dirname, relative, resolve, sep } from "node:path";
import { digestOf, fileDigest, productDigest } from "../../engine/digest.js";
import { InputFile } from "../../engine/input-file.js";
import { resolveParams } from "../../engine/params.js";
import { isPreparedRecipe, loadRecipe, preparedRecipes, type Recipe } from "../../engine/recipe.js";
import { resolveModule } from "../../engine/registry.js";
import { checkSchema } from "../../engine/schema-check.js";
import { YamlDocument, type ValuePath } from "../../engine/yaml-document.js";
import { DftError, isDftError } from "../../errors.js";
import { packageJson } from "../../package-root.js";
import { host } from "../../scanloom.js";
import { didYouMean } from "../../text.js";

const MAXIMUM_JOBS = 100_000;
const FOLDER_NAME_CHARACTERS = 80;

type Params = Readonly<Record<string, unknown>>;

interface WrittenSweep {
  readonly recipe: string | string[];
  readonly designs: Record<string, string | string[]>;
  readonly files: string[];
  readonly attach: string[];
  readonly params: Params;
  readonly matrix: Record<string, unknown[]>;
  readonly seeds: number[];
}

/** Its paths start from the sweep's folder. */
export interface SweepJob {
  /** For its folder; it depends on the job's place in the matrix alone. */
  readonly name: string;
  /** Changes with anything that could change the result. */
  readonly key: string;
  readonly design: string;
  readonly recipe: string;
  readonly files: readonly string[];
  readonly params: Params;
  readonly seed: number;
  /** The digest of every file that it needs, by path. */
  readonly needs: Readonly<Record<string, string>>;
}

export interface Sweep {
  readonly name: string;
  readonly folder: string;
  /** The parameters of the matrix. */
  readonly varied: readonly string[];
  readonly jobs: readonly SweepJob[];
}

/** A plugin that is installed on the workers alone has none. */
function pluginDigests({ plugins }: Recipe): (string | undefined)[] {
  return plugins.map(({ value, location }) => {
    try {
      return fileDigest(resolveModule(value, location.file));
    } catch {
      return undefined;
    }
  });
}

class SweepReader {
  readonly folder: string;
  readonly written: WrittenSweep;
  private readonly document: YamlDocument;
  private readonly digests = new Map<string, string>();
  /** By the text of a parameter; undefined where it names no file. */
  private readonly named = new Map<string, string | undefined>();

  constructor(readonly file: InputFile) {
    this.folder = resolve(dirname(file.path));
    this.document = new YamlDocument(file);
    const schema = packageJson<object>("schemas", "sweep.schema.json");
    const problem = checkSchema(schema, this.document.value, "key");
    if (problem) throw this.error(problem.message, problem.path);
    this.written = this.document.value as WrittenSweep;
  }

  jobs(): SweepJob[] {
    const { designs, matrix, params, seeds } = this.written;
    const recipes = [this.written.recipe].flat();
    const lists = [recipes, Object.keys(designs), seeds, ...Object.values(matrix)];
    const count = lists.reduce((product, { length }) => product * length, 1);
    if (count > MAXIMUM_JOBS)
      throw this.error(`the sweep has ${count} jobs; the limit is ${MAXIMUM_JOBS}.`, ["matrix"]);
    const twice = Object.keys(matrix).find((name) => Object.hasOwn(params, name));
    if (twice)
      throw this.error(`\`${twice}\` is under both \`params\` and \`matrix\`.`, ["matrix", twice]);
    const points = Object.entries(matrix).reduce<Params[]>(
      (earlier, [name, values]) =>
        earlier.flatMap((point) => values.map((value) => ({ ...point, [name]: value }))),
      [{}],
    );
    const [common, attached] = (["files", "attach"] as const).map((key) =>
      this.pathsAt([key], this.written[key]),
    );
    const loaded = recipes.map((name) => this.recipeNamed(name));
    const jobs = Object.entries(designs).flatMap(([design, own]) => {
      const files = [...common, ...this.pathsAt(["designs", design], [own].flat())];
      return loaded.flatMap(({ recipe, paths, plugins }) => {
        const needs = Object.fromEntries(
          [...files, ...attached, ...paths].map((path) => [path, this.digests.get(path)!]),
        );
        return points.flatMap((point) =>
          seeds.map((seed) => {
            const job = { design, recipe, files, params: { ...params, ...point }, seed, needs };
            const key = digestOf(productDigest(), plugins, job, this.namedDigests(job.params));
            const words = [
              design,
              ...(recipes.length > 1 ? [recipe] : []),
              ...Object.values(point),
            ];
            const name = words
              .join("-")
              .replace(/[^\w.-]+|^[.-]/g, "_")
              .slice(0, FOLDER_NAME_CHARACTERS);
            return {
              ...job,
              key,
              name: `${name}-${digestOf(design, recipe, point, seed).slice(0, 10)}`,
            };
          }),
        );
      });
    });
    return [...new Map(jobs.map((job) => [job.key, job])).values()];
  }

  /** The digests of the files that parameters name, such as `patterns`, so that a change counts. */
  private namedDigests(params: Params): string[] {
    return Object.values(params)
      .flat()
      .filter((value) => typeof value === "string")
      .flatMap((text) => {
        if (!this.named.has(text)) {
          const path = resolve(this.folder, text);
          const isFile = existsSync(path) && statSync(path).isFile();
          this.named.set(text, isFile ? fileDigest(path) : undefined);
        }
        return this.named.get(text) ?? [];
      });
  }

  /** Loads it, and checks each value that it will be given. */
  private recipeNamed(name: string): { recipe: string; paths: string[]; plugins: unknown } {
    const isPrepared = isPreparedRecipe(name, host.recipeFolder);
    if (!isPrepared && !existsSync(resolve(this.folder, name))) {
      throw new DftError("unknown-recipe", {
        message: `\`${name}\` is neither a prepared recipe nor a file${didYouMean(name, [...preparedRecipes(host.recipeFolder).keys()])}`,
        hint: "`scanloom list` shows the prepared recipes. Paths start from the sweep's file.",
        location: this.document.locate(["recipe"]),
      });
    }
    const loaded = this.at(["recipe"], () =>
      loadRecipe(isPrepared ? name : resolve(this.folder, name), host.recipeFolder),
    );
    const facts = new Map([
      ...host.fileTypes.map((type) => [`inputs.${type}`, false] as const),
      ...Object.keys(host.artifacts).map((artifact) => [`has.${artifact}`, false] as const),
    ]);
    const check = (key: string, param: string, value: unknown): unknown =>
      this.at([key, param], () => resolveParams(loaded, { [param]: value }, facts));
    for (const [param, value] of Object.entries(this.written.params)) check("params", param, value);
    for (const [param, values] of Object.entries(this.written.matrix))
      for (const value of values) check("matrix", param, value);
    const own = loaded.files.filter((path) => !path.startsWith(host.recipeFolder + sep));
    const paths = this.pathsAt(["recipe"], own);
    return {
      recipe: isPrepared ? name : `./${paths.at(-1)}`,
      paths,
      plugins: pluginDigests(loaded),
    };
  }

  private pathsAt(place: ValuePath, written: readonly string[]): string[] {
    return written.map((each, index) => {
      const { path } = this.at([...place, index], () => new InputFile(resolve(this.folder, each)));
      const own = relative(this.folder, path);
      if (!this.digests.has(own)) this.digests.set(own, fileDigest(path));
      return own;
    });
  }

  /** Gives an error that has no place this one. */
  private at<Result>(place: ValuePath, work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      if (!isDftError(error) || error.location) throw error;
      throw new DftError(error.code, {
        message: error.message,
        hint: error.hint,
        location: this.document.locate(place),
      });
    }
  }

  private error(message: string, place: ValuePath): DftError {
    const hint = "docs/sweeps.md describes the file.";
    return new DftError("bad-sweep", { message, hint, location: this.document.locate(place) });
  }
}

export function readSweep(path: string): Sweep {
  const reader = new SweepReader(new InputFile(path));
  const { file, folder, written } = reader;
  return { name: file.stem, folder, varied: Object.keys(written.matrix), jobs: reader.jobs() };
}
