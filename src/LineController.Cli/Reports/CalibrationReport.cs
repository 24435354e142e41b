using LineController.Cli.Inputs;
using LineController.Cli.Presentation;
using LineController.Core.Estimation;
using LineController.Twin.Calibration;
using LineController.Twin.Histories;
using LineController.Twin.Logs;
using static LineController.Cli.Presentation.Formatting;

namespace LineController.Cli.Reports;

/// <summary>What linectl calibrate found, as JSON and as a report.</summary>
/// <param name="isClockDetected">True if neither a flag nor a line file gave the failure clock.</param>
internal sealed class CalibrationReport(
    HistorySource source,
    PlantCalibration calibration,
    Validation validation,
    bool isClockDetected
)
{
    private const int MaxMachinesPerCaution = 8;

    // Sums of milliseconds leave rounding errors beyond this.
    private const int SecondsDecimals = 6;

    private TimeRange Span => source.History.Span;

    private bool KnowsAllTime => source.History.Machines.All(machine => machine.Totals is not { UpTime: false });

    public object Json() =>
        new
        {
            source.Warnings,
            From = TimedValue.Instant(Span.From),
            To = TimedValue.Instant(Span.To),
            source.Rows,
            FailureClock = calibration.Clock,
            Machines = calibration.Machines.ToDictionary(machine => machine.History.Id, MachineJson),
            Validation = validation,
            Assumed = Assumptions(),
        };

    /// <param name="fileNames">What the title calls the logs.</param>
    public Report Describe(string fileNames) =>
        new(
            $"Calibration from {fileNames}",
            [
                CalibrationRecommendation.For(source, calibration, validation),
                .. LogInputs.Describe(source.Warnings),
                new TextBlock($"{Count(source.Rows, "row")}. {DescribeSpan()}"),
                LogInputs.Describe(Assumptions()),
                FiguresTable(),
                BestFitsTable(),
                .. FailureModeTable.For(calibration),
                .. Cautions(),
                .. ValidationBlocks.For(validation),
                .. KnowsAllTime ? HistoryBlocks.Of(source.History) : [],
                .. FitCharts.For(calibration),
            ]
        );

    private static long? FailuresOf(MachineCalibration machine) =>
        machine.History.Totals is { Failures: false } ? null : machine.Stoppages.Failures;

    private string DescribeSpan() =>
        source.History.IsOfTotals
            ? $"Its periods are laid end to end from {TimedValue.Instant(Span.From):yyyy-MM-dd}."
            : HistoryBlocks.Span(Span);

    private List<Assumption> Assumptions()
    {
        var clock = calibration.Clock.ToString().ToLowerInvariant();
        if (isClockDetected)
            clock += ", going by when machines failed";

        var flickers = calibration.Machines.Sum(machine => machine.Stoppages.Flickers);
        var flickerSeconds = calibration.Machines.Max(machine => machine.Stoppages.FlickerSeconds);
        return
        [
            .. source.Assumed,
            new("Failure clock", clock, "--failure-clock"),
            new("Flicker", $"{flickers} left out, under {Duration(flickerSeconds)}", "--flicker"),
        ];
    }

    private object MachineJson(MachineCalibration machine) =>
        new
        {
            MttfSeconds = RoundedMean(machine.TimeToFail),
            MttrSeconds = RoundedMean(machine.TimeToRepair),
            Failures = FailuresOf(machine),
            CycleSeconds = RoundedMean(machine.Cycle),
            Mttf = TimeJson(machine.TimeToFail),
            Mttr = TimeJson(machine.TimeToRepair),
            CycleTime = TimeJson(machine.Cycle),
            machine.Yield,
            machine.Buffer,
            machine.History.Servers,
            Seconds = KnowsAllTime ? HistoryBlocks.Seconds(machine.History, Span) : null,
            machine.History.SecondsByWord,
            machine.Cautions,
            FailureModes = machine.Modes.Select(ModeJson).ToList(),
        };

    private static object ModeJson(ModeCalibration mode) =>
        new
        {
            mode.Id,
            mode.Failures,
            DownSeconds = Math.Round(mode.DownSeconds, SecondsDecimals),
            Mttf = TimeJson(mode.TimeToFail),
            Mttr = TimeJson(mode.TimeToRepair),
        };

    private static double? RoundedMean(MeasuredTime? time) =>
        time is null ? null : Math.Round(time.Mean.Mean, SecondsDecimals);

    private static object? TimeJson(MeasuredTime? time)
    {
        if (time is null)
            return null;
        return new
        {
            time.Mean.Mean,
            time.Mean.Low,
            time.Mean.High,
            time.Count,
            Distribution = time.Family,
        };
    }

    private TableBlock FiguresTable() =>
        new(
            "Figures, with 95% intervals",
            ["Machine", "Failures", "MTTF", "MTTR", "Cycle time", "Yield"],
            [.. calibration.Machines.Select(FiguresRow)]
        );

    private static string[] FiguresRow(MachineCalibration machine) =>
        [
            machine.History.Id,
            machine.History.TellsStates && FailuresOf(machine) is { } failures ? $"{failures:N0}" : None,
            Duration(machine.TimeToFail?.Mean),
            Duration(machine.TimeToRepair?.Mean),
            Duration(machine.Cycle?.Mean),
            machine.Yield is { } share ? DescribeYield(share) : None,
        ];

    private static string DescribeYield(MeasuredInterval share) =>
        $"{Percent(share.Mean)} ({100 * share.Low:0.0} to {100 * share.High:0.0})";

    private TableBlock BestFitsTable() =>
        new(
            "Best fits",
            ["Machine", "Time to failure", "Time to repair", "Cycle time", "Buffer"],
            [.. calibration.Machines.Select(BestFitsRow)]
        );

    private static string[] BestFitsRow(MachineCalibration machine) =>
        [
            machine.History.Id,
            machine.TimeToFail?.Family ?? None,
            machine.TimeToRepair?.Family ?? None,
            machine.Cycle?.Family ?? None,
            machine.Buffer is null ? None : Places(machine.Buffer),
        ];

    // Each caution is given once, after the machines that it applies to.
    private IEnumerable<TextBlock> Cautions()
    {
        foreach (var caution in calibration.Machines.SelectMany(machine => machine.Cautions).Distinct())
        {
            var machines = calibration.Machines.Where(machine => machine.Cautions.Contains(caution)).ToList();
            var ids = string.Join(", ", machines.Take(MaxMachinesPerCaution).Select(machine => machine.History.Id));
            if (machines.Count > MaxMachinesPerCaution)
                ids += " and others";
            yield return new TextBlock($"{ids}: {caution}", IsWarning: true);
        }
    }
}
