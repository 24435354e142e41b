using System.CommandLine;
using LineController.Core.Files;
using LineController.Core.Live;
using LineController.Core.Model;
using LineController.Service.Replays;
using LineController.Twin.Calibration;
using LineController.Twin.Histories;
using LineController.Twin.Logs;

namespace LineController.Cli.Inputs;

/// <summary>A line's past as the user gave it: one journal, or any number of logs.</summary>
/// <param name="Line">The line file that was given or that the journal holds, if there is one.</param>
/// <param name="Rows">The rows of the logs, or the events of the journal.</param>
internal sealed record HistorySource(History History, LineFile? Line, IReadOnlyList<Assumption> Assumed, long Rows)
{
    private const int MaxMachinesListed = 12;

    // A journal counts microseconds, and a history milliseconds.
    private const long Microseconds = TimeSpan.MicrosecondsPerMillisecond;

    /// <inheritdoc cref="ImportedLog.Warnings"/>
    public IReadOnlyList<LogWarning> Warnings { get; init; } = [];

    /// <exception cref="InputException">There is a journal among other files.</exception>
    public static bool IsJournal(IReadOnlyList<string> paths)
    {
        var journal = paths.FirstOrDefault(Playback.IsJournal);
        if (journal is not null && paths.Count > 1)
            throw new InputException(
                journal,
                null,
                "A journal cannot be read together with other files.",
                "Give it alone."
            );
        return journal is not null;
    }

    /// <summary>The part of a journal that --from and --to ask for.</summary>
    public static Playback PlaybackOf(ParseResult parsed, string path)
    {
        var whole = Playback.Of(path);
        var span = new TimeRange(whole.From / Microseconds, whole.To / Microseconds);
        var plant = whole.Frames.FirstOrDefault()?.Line.Layout.Plant;
        var range = parsed.Range(span, plant);
        if (range == span)
            return whole;

        var endOfLastMillisecond = (range.To + 1) * Microseconds - 1;
        return Playback.Of(path, range.From * Microseconds, endOfLastMillisecond);
    }

    /// <summary>The error for a stretch of a journal in which nothing was decided.</summary>
    public static InputException NothingIn(string journal) =>
        new(
            journal,
            null,
            "Control had not begun in this stretch of the journal.",
            "It begins once every machine has reported."
        );

    /// <inheritdoc cref="LogInputs.Import"/>
    public static HistorySource Read(
        ParseResult parsed,
        IReadOnlyList<string> paths,
        CancellationToken cancellation,
        ImportSettings? settings = null,
        bool takesTotals = false
    )
    {
        var line = parsed.LineOfLog();
        return IsJournal(paths)
            ? ReadJournal(parsed, paths[0], line, cancellation)
            : OfLog(parsed.Import(paths, line?.Plant, cancellation, settings, takesTotals), line);
    }

    /// <summary>The line file that was given, or else one with this name that is calibrated from the log.</summary>
    public LineFile LineOr(string name)
    {
        if (Line is not null)
            return Line;

        // Its users replay the recorded stops or plan on totals, and modes would keep them from their fast paths.
        var calibration = Calibrator.Calibrate(History, History.Span).WithoutModes();
        var plant = CalibratedPlant.From(calibration, name);
        return LineFile.Parse(LineFileWriter.Write(plant, []), name);
    }

    /// <summary>The log as a controller for this line would have heard it.</summary>
    /// <param name="estimated">The settings to use if the line file leaves some open.</param>
    public Playback PlaybackOn(LineFile line, ControlSettings estimated)
    {
        var workedOut = line.Plant.Control.IsComplete ? null : WorkedOut.From(WorkedOut.Estimate, estimated);
        return Playback.Of(History, new Configured(line.Source, workedOut), logged => FindMachine(line, logged)?.Id);
    }

    private static HistorySource ReadJournal(
        ParseResult parsed,
        string path,
        LineFile? line,
        CancellationToken cancellation
    )
    {
        var recorder = new HistoryRecorder(PlaybackOf(parsed, path));
        var events = Replay.Check(recorder.Watch(), cancellation).Events;
        if (recorder.Recording is not { } recording)
            throw NothingIn(path);

        line ??= LineFile.Parse(recorder.Configuration!.Source);
        return new HistorySource(recording.History.WithPlannedStops(), line, [], events);
    }

    private static HistorySource OfLog(ImportedLog log, LineFile? line)
    {
        var assumed = log.Assumed.ToList();
        var unmatched = line is null ? [] : MachinesNotIn(line, log.History);
        if (unmatched.Count > 0)
            assumed.Add(new("Not in the line file", string.Join(", ", unmatched.Take(MaxMachinesListed)), "--line"));
        return new HistorySource(log.History, line, assumed, log.Rows) { Warnings = log.Warnings };
    }

    // Returns the log's machines that the line file lacks, and refuses a file that lacks them all.
    private static List<string> MachinesNotIn(LineFile line, History history)
    {
        var logged = history.Machines.Select(machine => machine.Id);
        var unmatched = logged.Where(id => FindMachine(line, id) is null).ToList();
        if (unmatched.Count < history.Machines.Count)
            return unmatched;

        throw new InputException(
            line.Source.Path,
            null,
            $"It has none of the log's machines, such as '{Spelling.Shorten(unmatched[0])}'.",
            "Give each the log's word for it as its id or name."
        );
    }

    private static Machine? FindMachine(LineFile line, string logged) =>
        line.Plant.Machines.FirstOrDefault(machine => CalibratedPlant.IsSame(machine, logged));
}
