using System.CommandLine;
using LineController.Cli.Inputs;
using LineController.Cli.Presentation;
using LineController.Cli.Reports;
using LineController.Core.Files;
using LineController.Core.Model;
using LineController.Planning.Tuning;
using LineController.Service.Telemetry;
using LineController.Twin.Simulation;

namespace LineController.Cli.Commands;

/// <summary>'linectl simulate': runs a line on the twin, after tuning any numbers that its file leaves open.</summary>
internal sealed class SimulateCommand : LinectlCommand
{
    private const int DefaultReplications = 10;
    private const int MostReplications = 100_000;

    private static readonly TimeSpan DefaultBudget = TimeSpan.FromSeconds(5);

    private readonly Option<string> horizon = CommonInputs.Text(
        "--horizon",
        "T",
        "The length of each run, warm-up included: 10000, 8h or 26w. [default: to suit the line]"
    );
    private readonly Option<string> warmup = CommonInputs.Text(
        "--warmup",
        "W",
        "How much of it to leave out. [default: found from pilot runs]"
    );
    private readonly Option<string> replications = CommonInputs.Text(
        "--replications",
        "R",
        $"How many independent runs. [default: {DefaultReplications}]"
    );
    private readonly Option<string> precision = CommonInputs.Text(
        "--precision",
        "1%",
        "Go on replicating until the cost (under push, the throughput) is known this closely."
    );
    private readonly Option<string> budget = CommonInputs.Text(
        "--budget",
        "TIME",
        "For tuning, if the file leaves the policy's numbers open. [default: 5s]"
    );

    public SimulateCommand()
        : base("simulate", "Run the line on the twin, under its controller.")
    {
        Arguments.Add(CommonInputs.Line);
        this.Take(horizon, warmup, replications, precision);
        this.Take(CommonInputs.Plan, budget, CommonInputs.Seed, CommonInputs.Threads);
        ReportInputs.AddTo(this);
        InfluxInputs.AddTo(this);
    }

    protected override async Task<ExitCode> RunAsync(
        ParseResult parsed,
        CommandOutput output,
        CancellationToken cancellation
    )
    {
        var file = parsed.Load();
        if (file.Plant.Orders.Count == 0 && file.Plant.Products.All(product => product.IsMadeToOrder))
        {
            const string Fix = "List some under orders, or give a table of them to 'linectl orders'.";
            throw new InputException(file.Source.Path, null, "The line makes only orders, and has none.", Fix);
        }

        var writer = new ReportWriter(parsed, output, file.Paths());
        var options = ReadSimulationOptions(parsed, file.Plant);
        var influx = parsed.Influx();
        var tuning = ReadTuneOptions(parsed, cancellation);

        // A line that cannot meet its demand is still simulated, but there is nothing to tune it for.
        var shortfall = Feasibility.Check(file.Plant, options.Threads, cancellation);
        var needsTuning = !file.Plant.Control.IsComplete && shortfall is null;
        var settings = needsTuning ? Tune(file.Plant, tuning) : FirstGuess.For(file.Plant);
        var plant = file.Plant with { Control = settings };

        var result = Simulator.Simulate(plant, options, cancellation);
        if (influx is not null)
        {
            var points = TwinPoints.Of(plant, options.Seed, result.Horizon, DateTimeOffset.UtcNow);
            await InfluxExport.SendAsync(influx, points.ToAsyncEnumerable(), cancellation);
        }

        var report = new SimulateReport(plant, options, result, wasTuned: needsTuning);
        return writer.Publish(report.ToJson, report.ToReport(), shortfall);
    }

    private static ControlSettings Tune(Plant plant, TuneOptions options) =>
        CommandOutput.WithProgress("Tuning", bar => Tuner.Settings(plant, options with { Progress = bar }));

    private TuneOptions ReadTuneOptions(ParseResult parsed, CancellationToken cancellation) =>
        new()
        {
            Budget = parsed.Duration(budget) ?? DefaultBudget,
            Seed = parsed.GetValue(CommonInputs.Seed),
            Threads = parsed.ThreadCount(),
            Cancellation = cancellation,
        };

    private SimulationOptions ReadSimulationOptions(ParseResult parsed, Plant plant)
    {
        var options = new SimulationOptions
        {
            Horizon = parsed.Value(horizon)?.PositiveTime(plant.TimeUnit),
            Warmup = parsed.Value(warmup)?.Time(plant.TimeUnit),
            Replications = parsed.Value(replications)?.Whole(1, MostReplications) ?? DefaultReplications,
            Precision = parsed.Value(precision)?.Share(),
            Seed = parsed.GetValue(CommonInputs.Seed),
            Threads = parsed.ThreadCount(),
        };

        var clock = new WorkClock(plant);
        if (options.Horizon is { } end && clock.WorkedBy(end) <= clock.WorkedBy(options.Warmup ?? 0))
        {
            throw new InputException(
                horizon.Name,
                null,
                "It leaves no working time after the warm-up.",
                "The horizon includes the warm-up: make it longer."
            );
        }

        return options with
        {
            MaxReplications = Math.Max(options.MaxReplications, options.Replications),
        };
    }
}
