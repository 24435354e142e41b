using System.CommandLine;
using LineController.Cli.Inputs;
using LineController.Cli.Presentation;
using LineController.Cli.Reports;
using LineController.Core.Files;
using LineController.Core.Model;
using LineController.Planning.Tuning;

namespace LineController.Cli.Commands;

/// <summary>'linectl tune': searches on the twin for a policy's numbers, and can write them to a line file.</summary>
internal sealed class TuneCommand : LinectlCommand
{
    private readonly Option<string> outFile = CommonInputs.Text(
        "--out",
        "FILE",
        "Write the line file with the settings found. Its comments and units are kept."
    );
    private readonly Option<string> policy = CommonInputs.Text(
        "--policy",
        "NAME",
        $"{TuningInputs.TunablePolicies}. [default: the file's, or for push, hedging]"
    );
    private readonly TuningInputs tuningInputs;

    public TuneCommand()
        : base("tune", "Find the hedging point, and sizes for the buffers left open, on the twin.")
    {
        this.Take(outFile, policy);
        tuningInputs = new TuningInputs(this, usualSeconds: 30, offersOnTime: true);
    }

    protected override Task<ExitCode> RunAsync(ParseResult parsed, CommandOutput output, CancellationToken cancellation)
    {
        var file = parsed.Load();
        var writer = new ReportWriter(parsed, output, file.Paths());

        // Unlike a report, the tuned file may take the place of the one that was read.
        var outPath = parsed.Destination(outFile);
        var options = tuningInputs.Read(parsed, cancellation);
        var onTime = tuningInputs.ReadOnTime(parsed);
        var plant = onTime is null ? file.RequireDemand().Plant : RequireDueOrders(file);
        TuningInputs.RequireDemandToFill(file, options);
        var chosen = ChoosePolicy(parsed, plant.Control.Policy);

        // A line that is too slow for all of its orders may still have enough of them on time.
        var hasToKeepUp = onTime is null || OnTimeTuner.HasDemandBesideOrders(plant);
        if (hasToKeepUp && Feasibility.OfEquipment(plant, options.Threads, cancellation) is { } shortfall)
            return Task.FromResult(writer.PublishShortfall(plant, shortfall));

        if (chosen != plant.Control.Policy)
            plant = plant with { Control = plant.Control.WithPolicy(chosen) };

        var (tuned, missed) = onTime is { } share
            ? TuneForOrders(plant, share, options, writer)
            : TuneForDemand(plant, options, writer);

        // The file may be the one that a line runs on.
        if (outPath is not null && missed is not null)
            CommandOutput.Tell($"{outPath} was not written, because these settings do not meet {missed}.");
        else if (outPath is not null)
            SaveLineFile(outPath, file, tuned);

        return Task.FromResult(missed is null ? ExitCode.Done : ExitCode.No);
    }

    private static Outcome TuneForDemand(Plant plant, TuneOptions options, ReportWriter writer)
    {
        var tuned = CommandOutput.WithProgress("Tuning", bar => Tuner.Tune(plant, options with { Progress = bar }));
        var report = new TuneReport(tuned, options);
        writer.Publish(report.ToJson(), report.ToReport(), tuned.Shortfall);
        if (tuned.Shortfall is not null)
            return new Outcome(tuned.Plant, Missed: "the demand");
        return new Outcome(tuned.Plant, report.MissesFillRate ? "the fill rate" : null);
    }

    private static Outcome TuneForOrders(Plant plant, double share, TuneOptions options, ReportWriter writer)
    {
        var tuned = CommandOutput.WithProgress("Tuning", bar =>
            OnTimeTuner.Tune(plant, share, options with { Progress = bar })
        );
        var report = new OnTimeReport(tuned, share, options.Seed);
        writer.Publish(report.ToJson(), report.ToReport());
        return new Outcome(tuned.Plant, tuned.Outcome == OnTimeOutcome.Reached ? null : "the share of orders on time");
    }

    private static Plant RequireDueOrders(LineFile file)
    {
        if (OnTimeTuner.HasDueOrders(file.Plant))
            return file.Plant;

        const string Fix = "List typical ones under orders, each with its due, or name a table of them there.";
        throw new InputException(file.Source.Path, null, "--on-time needs orders that are due after the start.", Fix);
    }

    private static void SaveLineFile(string path, LineFile original, Plant tuned)
    {
        var folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        ReportWriter.Save(path, LineFileEditor.Apply(original, tuned, folder));
    }

    private Policy ChoosePolicy(ParseResult parsed, Policy inFile)
    {
        if (parsed.Value(policy) is not { } node)
            return inFile == Policy.Push ? Policy.Hedging : inFile;

        var named = node.OneOf<Policy>(PolicyRules.Word);
        if (named != Policy.Push)
            return named;

        var fix = $"Choose {TuningInputs.TunablePolicies}.";
        throw new InputException(policy.Name, null, "Push has nothing to tune.", fix);
    }

    /// <param name="Missed">What the settings fail to meet, in words. Null if they can be used.</param>
    private sealed record Outcome(Plant Tuned, string? Missed);
}
