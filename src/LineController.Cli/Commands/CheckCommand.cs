using System.CommandLine;
using LineController.Cli.Inputs;
using LineController.Cli.Presentation;
using LineController.Cli.Reports;
using LineController.Planning.Tuning;

namespace LineController.Cli.Commands;

/// <summary>'linectl check': validates a line file and its site file, and holds capacity against demand.</summary>
internal sealed class CheckCommand : LinectlCommand
{
    public CheckCommand()
        : base("check", "Check a line file, and whether the line can meet its demand and keep up with its releases.")
    {
        Arguments.Add(CommonInputs.Line);
        this.Take(ServiceInputs.Site, CommonInputs.Plan);
    }

    protected override Task<ExitCode> RunAsync(ParseResult parsed, CommandOutput output, CancellationToken cancellation)
    {
        var file = parsed.Load();

        // The site file is loaded only for its errors and warnings.
        parsed.LoadSite([file.Plant]);

        var report = new CheckReport(file);
        var writer = new ReportWriter(parsed, output, file.Paths());
        var shortfall = Feasibility.Check(file.Plant, Environment.ProcessorCount, cancellation);
        var exitCode = writer.Publish(report.ToJson, report.ToReport(), shortfall);
        return Task.FromResult(report.HasLastingOverload ? ExitCode.No : exitCode);
    }
}
