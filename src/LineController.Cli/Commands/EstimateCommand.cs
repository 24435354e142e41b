using System.CommandLine;
using LineController.Cli.Inputs;
using LineController.Cli.Presentation;
using LineController.Cli.Reports;
using LineController.Core.Estimation;
using LineController.Core.Model;
using LineController.Planning.Tuning;

namespace LineController.Cli.Commands;

/// <summary>'linectl estimate': gives hedging points and buffer sizes from formulas, with no search.</summary>
internal sealed class EstimateCommand : LinectlCommand
{
    public EstimateCommand()
        : base("estimate", "Work out a hedging point and buffer sizes from the formulas of Bai and Gershwin alone.")
    {
        Arguments.Add(CommonInputs.Line);
    }

    protected override Task<ExitCode> RunAsync(ParseResult parsed, CommandOutput output, CancellationToken cancellation)
    {
        var file = parsed.Load();
        var layout = file.RequireDemand();
        var writer = new ReportWriter(parsed, output, file.Paths());
        if (Shortfall.OfMachines(layout) is { } machinesTooSlow)
            return Task.FromResult(writer.PublishShortfall(file.Plant, machinesTooSlow));

        var estimate = Estimator.Estimate(layout);

        // The estimate takes no notice of the file's buffers, so it stands even where they are too small.
        var buffersTooSmall = Feasibility.OfEquipment(file.Plant, Environment.ProcessorCount, cancellation);
        var report = new EstimateReport(layout, estimate, buffersTooSmall);
        return Task.FromResult(writer.Publish(report.ToJson, report.ToReport()));
    }
}
