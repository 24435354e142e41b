using LineController.Cli.Presentation;
using LineController.Twin.Calibration;
using static LineController.Cli.Presentation.Formatting;

namespace LineController.Cli.Reports;

/// <summary>The part of a calibration's report that tells each machine's failures apart by their reasons.</summary>
internal static class FailureModeTable
{
    private static readonly string[] Headings =
    [
        "Machine and reason",
        "Failures",
        "Of its downtime",
        "MTTF",
        "MTTR",
        "Best fits",
    ];

    /// <summary>Nothing if no machine has modes.</summary>
    public static IEnumerable<ReportBlock> For(PlantCalibration calibration)
    {
        var rows = calibration
            .Machines.SelectMany(machine => machine.Modes.Select(mode => Row(machine, mode)))
            .ToList();
        if (rows.Count == 0)
            yield break;

        yield return new TableBlock("Failure modes, with 95% intervals", Headings, [.. rows]);
        yield return new TextBlock(
            $"A reason with at least {ModeFinder.MinStops} stops is a mode. "
                + $"'{ModeFinder.PooledId}' pools the rest, and stops that have no reason."
        );
    }

    private static string[] Row(MachineCalibration machine, ModeCalibration mode) =>
        [
            $"{machine.History.Id}: {mode.Id}",
            $"{mode.Failures:N0}",
            Percent(mode.DownSeconds / machine.Stoppages.Repairs.Seconds),
            Duration(mode.TimeToFail?.Mean),
            Duration(mode.TimeToRepair?.Mean),
            $"{mode.TimeToFail?.Family ?? None}, {mode.TimeToRepair?.Family ?? None}",
        ];
}
