using System.CommandLine;
using LineController.Cli.Inputs;
using LineController.Cli.Presentation;
using LineController.Cli.Reports;
using LineController.Core.Files;
using LineController.Planning.Tuning;

namespace LineController.Cli.Commands;

/// <summary>linectl compare: every policy, tuned and judged on equal terms.</summary>
internal sealed class CompareCommand : LinectlCommand
{
    private readonly TuningInputs inputs;

    public CompareCommand()
        : base("compare", "Tune every policy on the same buffers with equal effort, and set them beside each other.")
    {
        inputs = new TuningInputs(this, usualSeconds: 60, offersOnTime: false);
    }

    protected override Task<ExitCode> RunAsync(ParseResult parsed, CommandOutput output, CancellationToken cancellation)
    {
        if (inputs.ReadOnTime(parsed) is not null)
        {
            const string Fix = "Use 'linectl tune --on-time', with --policy for each policy that you want to try.";
            throw new InputException("--on-time", null, "Policies are compared on a demand, and not on orders.", Fix);
        }

        var file = parsed.Load();
        var plant = file.RequireDemand().Plant;
        var writer = new ReportWriter(parsed, output, file.Paths());
        var options = inputs.Read(parsed, cancellation);
        TuningInputs.RequireDemandToFill(file, options);
        if (Feasibility.OfEquipment(plant, options.Threads, cancellation) is { } shortfall)
            return Task.FromResult(writer.PublishShortfall(plant, shortfall));

        var results = CommandOutput.WithProgress("Tuning each policy", progress =>
            Comparison.Compare(plant, options with { Progress = progress })
        );
        var report = new ComparisonReport(results, options);
        var exitCode = writer.Publish(report.ToJson(), report.ToReport(), null);
        return Task.FromResult(report.MissesFillRate ? ExitCode.No : exitCode);
    }
}
