$schema: https://json-schema.org/draft/2020-12/schema
description: The workflow's configuration. A later release may add settings, but keeps all of these.
type: object
additionalProperties: false
properties:
  results:
    description: The output folder.
    type: string
    minLength: 1
  replicates:
    description: Series in each study. Below 1000, outputs go to the subfolder quick, marked as reduced.
    type: integer
    minimum: 2
  chunk_size:
    description: The most replicates in a job. It changes no result.
    type: integer
    minimum: 1
  seed:
    description: With the study's name and the replicate's number, this gives the replicate's seed.
    type: integer
    minimum: 0
  parallel_threads:
    description: The threads that the parallel cells ask for.
    type: integer
    minimum: 1
  scenarios:
    description: The search budgets of the two-changepoint study. Yours are added to the defaults.
    type: object
    additionalProperties:
      type: object
      additionalProperties: false
      required: [operators, pop_size, patience]
      properties:
        operators: { enum: [binary, paper, refined] }
        pop_size:
          { description: Islands have 20 members., type: integer, minimum: 20, multipleOf: 20 }
        patience: { description: In generations., type: integer, minimum: 50, multipleOf: 50 }
  data_folders:
    description: Where to look for the real data sets. Downloads go to the first.
    type: array
    minItems: 1
    items: { type: string }
  data_url:
    description: The address of the folder to download them from. Empty turns downloads off.
    type: [string, "null"]
  evaluation_url:
    description: The address under which data/evaluation/sources.csv's repositories lie.
    type: [string, "null"]
  require_data:
    description: Whether their absence is an error.
    type: boolean
  datasets:
    description: Your own files, by name. With any here, the default target makes only these.
    type: object
    propertyNames: { type: string, pattern: "^\\w[\\w.-]*$" }
    additionalProperties:
      description: The path, the subcommand, and its options.
      type: object
      additionalProperties: false
      required: [path]
      properties:
        path: { type: string }
        command: { enum: [detect, analyze, compare, each, segment, homogenize, monitor] }
        fit: { description: For monitor; the stored result., type: string }
        models:
          description: For compare; by name, each model's arguments of detect.
          type: object
          additionalProperties: { type: object }
        column: { type: [string, integer, array] }
        row: { type: [string, integer, array] }
        sep: { type: string }
        header: { type: integer, minimum: 0 }
        last_line: { type: integer, minimum: 1 }
        across: { type: boolean }
        chromosome: { type: [string, integer] }
        position: { type: [string, integer, array] }
        coordinates: { type: string }
        history: { type: string }
        time: { type: [string, integer, array, boolean], not: { const: true } }
        by: { type: [string, integer, array] }
        missing: { type: [string, number, array, boolean], not: { const: true } }
        dayfirst: { type: boolean }
        decimal: { enum: [".", ","] }
        encoding: { type: string }
        sheet: { type: [string, integer] }
        change: { enum: [mean, trend, slope, regression, season, variance, meanvar, all] }
        trend: { type: boolean }
        period: { type: [number, array], exclusiveMinimum: 0 }
        harmonics: { type: [integer, array], minimum: 1 }
        d: { enum: [0, 1] }
        periodic: { type: boolean }
        family: { enum: [gaussian, count] }
        exposure: { type: [string, integer] }
        outliers: { type: boolean }
        transform: { enum: [log, rank, none] }
        weights: { type: [string, integer] }
        min_shift: { type: [number, string], minimum: 0, pattern: "^[0-9.]+%$" }
        holidays: { description: A country's code; or dates in quotes., type: [string, array] }
        n_changepoints: { type: integer, minimum: 0 }
        alpha: { type: number, exclusiveMinimum: 0, maximum: 1 }
        exog: { type: [string, array] }
        ar: &order
          type: [integer, array]
          minimum: 0
          items: { type: integer, minimum: 0 }
          minItems: 2
          maxItems: 2
        ma: *order
        criterion: { anyOf: [{ enum: [mbic, bic, mdl] }, { type: number, minimum: 0 }] }
        min_dist: { type: integer, minimum: 1 }
        max_changepoints: { type: integer, minimum: 0 }
        seed: { type: integer, minimum: 0 }
        known: { description: Put dates in quotes., type: [string, integer, array] }
        adjust: { enum: [difference, ratio] }
        repeats: { enum: [mean, sum, first, last] }
        fill: { type: number }
        dim: { type: string }
        effects: { description: Write effects.csv., type: boolean }
        counterfactual: { description: Write counterfactual.csv and effect.png., type: boolean }
        until: { type: [string, integer] }
        controls: { description: True takes all the other columns., type: [string, integer, array, boolean] }
        forecast: { description: Write forecast.csv for so many steps., type: integer, minimum: 1 }
        future: { type: string }
        level: { type: number, exclusiveMinimum: 0, exclusiveMaximum: 1 }
        horizon: { type: integer, minimum: 1 }
        direction: { enum: [both, up, down] }
