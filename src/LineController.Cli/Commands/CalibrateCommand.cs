using System.CommandLine;
using LineController.Cli.Inputs;
using LineController.Cli.Presentation;
using LineController.Cli.Reports;
using LineController.Core.Files;
using LineController.Core.Model;
using LineController.Planning.Tuning;
using LineController.Twin.Calibration;
using LineController.Twin.Histories;
using LineController.Twin.Logs;

namespace LineController.Cli.Commands;

/// <summary>linectl calibrate: measures machines in a log, checks a twin of them, and can write a line file.</summary>
internal sealed class CalibrateCommand : LinectlCommand
{
    private const int MaxFilesInTitle = 3;

    private readonly Argument<string[]> logs = new("LOG")
    {
        Description = $"{ListFormats()} logs; or a journal.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> outFile = CommonInputs.Text(
        "--out",
        "FILE",
        "Write a line file: a new one, or with --line, that one with the measured figures."
    );
    private readonly Option<string> demand = CommonInputs.Text(
        "--demand",
        "RATE",
        "For a new line file: the demand, such as 84/h. Without it, the line is under push."
    );
    private readonly Option<string> clock = CommonInputs.Text(
        "--failure-clock",
        "operating|calendar",
        "Whether machines wear only while working. [default: the line's, or as the log shows]"
    );
    private readonly Option<string> flicker = CommonInputs.Text(
        "--flicker",
        "TIME",
        "A shorter stop is no failure. [default: 1s, or less where stops are that short]"
    );

    private readonly Option<bool> noModes = new("--no-modes")
    {
        Description = "Give each machine one MTTF and MTTR, and not a failure mode for each reason.",
    };

    private readonly Option<bool> preview = new("--preview")
    {
        Description = "Only show the first rows as they are understood.",
    };

    private readonly Option<string> saveMapping = CommonInputs.Text(
        "--save-mapping",
        "FILE",
        "Write the options for reading the log, and your answers about its words, for --mapping."
    );

    public CalibrateCommand()
        : base("calibrate", "Measure each machine's failures, repairs, cycle time and yield from a log.")
    {
        Arguments.Add(logs);
        this.Take(outFile, demand, clock, flicker, noModes, preview, saveMapping, CommonInputs.Threads);
        ReportWriter.AddTo(this);
        this.Take(LogInputs.Line);
        LogInputs.AddTo(this);
    }

    protected override Task<ExitCode> RunAsync(ParseResult parsed, CommandOutput output, CancellationToken cancellation)
    {
        var paths = parsed.Files(logs);
        var writer = new ReportWriter(parsed, output, paths.Append(parsed.GetValue(LogInputs.Line) ?? paths[0]));
        var destination = parsed.Destination(outFile, paths);
        var demandPerMinute = parsed.Value(demand)?.Rate(TimeUnit.Minute).Rate;
        var flickerSeconds = parsed.Value(flicker)?.Time(TimeUnit.Second);
        var lineName = Path.GetFileNameWithoutExtension(destination ?? paths[0]);

        var mappingPath = parsed.Destination(saveMapping, paths);
        var settings = ImportInputs.Settings(parsed);
        if (parsed.GetValue(preview))
        {
            var understood = LogImporter.Preview(paths[0], ImportInputs.Read(settings, parsed.LineOfLog()?.Plant));
            writer.Publish(CommandOutput.ToJson(understood), PreviewReport.Of(understood, Path.GetFileName(paths[0])));
            return Task.FromResult(ExitCode.Done);
        }

        var source = HistorySource.Read(parsed, paths, cancellation, settings, takesTotals: true);
        ImportInputs.NoteWhatWasSettled(settings, source.Assumed);
        if (mappingPath is not null)
            ReportWriter.Save(mappingPath, settings.ToYaml());
        if (demandPerMinute is not null && source.Line is not null)
            throw new InputException(demand.Name, null, "The line file has its own demand.", "Change it there.");

        var history = source.History;
        var givenClock = parsed.Value(clock)?.OneOf<FailureClock>() ?? source.Line?.Plant.FailureClock;
        var calibration = Calibrate(history.Span, givenClock);
        var validation = TwinValidator.Validate(
            history,
            part => TwinOf(Calibrate(part, calibration.Clock), source, lineName),
            parsed.ThreadCount(),
            cancellation
        );

        var report = new CalibrationReport(source, calibration, validation, isClockDetected: givenClock is null);
        var fileNames = string.Join(", ", paths.Take(MaxFilesInTitle).Select(Path.GetFileName));
        writer.Publish(CommandOutput.ToJson(report.Json()), report.Describe(fileNames));
        if (destination is not null)
        {
            var text = source.Line is { } line
                ? EditLineFile(line, calibration, destination)
                : WriteLineFile(calibration, history.Span, lineName, demandPerMinute);
            ReportWriter.Save(destination, text);
        }
        return Task.FromResult(ExitCode.Done);

        PlantCalibration Calibrate(TimeRange within, FailureClock? failureClock)
        {
            var measured = Calibrator.Calibrate(history, within, failureClock, flickerSeconds);
            return parsed.GetValue(noModes) ? measured.WithoutModes() : measured;
        }
    }

    private static string ListFormats()
    {
        var titles = LogFormats.All.Select(format => format.Title).ToArray();
        return $"{string.Join(", ", titles[..^1])} or {titles[^1]}";
    }

    private static FittedTwin TwinOf(PlantCalibration calibration, HistorySource source, string lineName)
    {
        var plant = source.Line is { } line
            ? CalibratedPlant.From(calibration, line.Plant)
            : CalibratedPlant.From(calibration, lineName);
        return new FittedTwin(plant with { Control = FirstGuess.For(plant) }, calibration);
    }

    private static string EditLineFile(LineFile line, PlantCalibration calibration, string destination)
    {
        var folder = Path.GetDirectoryName(Path.GetFullPath(destination))!;
        return LineFileEditor.Apply(line, CalibratedPlant.From(calibration, line.Plant), folder);
    }

    // What is left for the user to do goes both to the terminal and to the top of the new file.
    private static string WriteLineFile(
        PlantCalibration calibration,
        TimeRange span,
        string lineName,
        double? demandPerMinute
    )
    {
        var plant = CalibratedPlant.From(calibration, lineName);
        var advice = Advise(calibration, hasDemand: demandPerMinute is not null).ToList();
        advice.ForEach(CommandOutput.Tell);

        if (demandPerMinute is { } rate)
        {
            var product = plant.Products[0] with { Demand = [new DemandRate(0, rate)] };
            plant = plant with { Products = [product], Control = new ControlSettings() };
        }
        var origin =
            $"Calibrated on a log from {TimedValue.Instant(span.From):u} to {TimedValue.Instant(span.To):u}. "
            + "Check the order of the machines.";
        return LineFileWriter.Write(plant, [origin, .. advice]);
    }

    private static IEnumerable<string> Advise(PlantCalibration calibration, bool hasDemand)
    {
        var untimed = calibration.Machines.Where(machine => machine.Cycle is null).ToList();
        if (untimed.Count > 0)
        {
            var ids = string.Join(", ", untimed.Select(machine => machine.History.Id));
            yield return $"The cycleTime of {ids} is a placeholder, as the log has no parts to measure it by. "
                + "Put in the real one.";
        }
        if (calibration.Machines.Skip(1).Any(machine => machine.Buffer is null))
        {
            yield return "Where a machine has no buffer, the log never shows it full. "
                + "It is unlimited until you add one.";
        }
        if (!hasDemand)
            yield return "To tune it, add a demand, such as 'demand: 84/h'.";
    }
}
