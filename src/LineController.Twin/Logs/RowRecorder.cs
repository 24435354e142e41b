using LineController.Core.Files;
using LineController.Core.Model;
using LineController.Twin.Histories;

namespace LineController.Twin.Logs;

/// <summary>One thing that a row was taken to say, for a preview.</summary>
internal sealed record UnderstoodRow(int Line, string Machine, DateTimeOffset From, DateTimeOffset? To, string Meaning);

/// <summary>Packs what a <see cref="ShapeReader"/> finds in a log's rows into <see cref="CollectedRows"/>.</summary>
internal sealed class RowRecorder(LogLayout layout, CollectedRows collected)
{
    // A 16-bit counter with a sign goes on from −32768.
    private const int SignedCounterRange = 1 << 16;

    // A larger number may not be exact as a double.
    private const double MaxCount = 1e15;

    private const int MaxCountersOfMachine = 200;

    private static readonly WordMeaning[] ByActivity = [.. Enum.GetValues<MachineActivity>().Select(WordMeaning.For)];

    private readonly string path = layout.Table.Path;
    private readonly bool hasIntervals = layout.HasIntervals;
    private readonly Vocabulary vocabulary = collected.Vocabulary;

    /// <summary>The line of the row that is being read.</summary>
    public int Line { get; set; }

    /// <summary>The reason in that row, which may be empty. It is kept if the row shows its machine down.</summary>
    public string Reason { get; set; } = "";

    /// <summary>If it is given, it receives everything that is recorded, in words.</summary>
    public List<UnderstoodRow>? Preview { get; init; }

    public int WordOf(string text) => vocabulary.NumberOf(text, path, Line);

    public int WordOf(MachineActivity activity) => vocabulary.NumberOf(ByActivity[(int)activity]);

    public WordMeaning MeaningOf(int word) => vocabulary.Words[word].Meaning;

    /// <summary>False for a machine that the user has left out. Its words need no meaning.</summary>
    public bool Wants(string machine) => collected.RowsOf(machine, path, Line) is not null;

    public void AddWord(string machine, int word, TimeRange time, string partId = "")
    {
        if (collected.RowsOf(machine, path, Line) is not { } rows)
            return;

        var meaning = MeaningOf(word);
        if (meaning.Event is { } partEvent)
            AddPartEvent(rows, partEvent, PartNumber.For(partId), time);
        else if (meaning.Activity is not null)
            AddState(rows, word, time);
        AddReason(rows, meaning.Activity, time);
        if (Preview is not null)
            Show(
                machine,
                time,
                vocabulary.IsUnknown(word) ? $"not known: {vocabulary.Words[word].Text}" : $"{meaning.Name} {partId}"
            );
    }

    /// <summary>Adds a value of a bit or a code that is not zero while the machine is down.</summary>
    /// <param name="whileSet">What its being set stands for.</param>
    /// <param name="isBesideState">True if the machine has a state too, which holds while there is no fault.</param>
    public string? AddFault(string machine, string text, TimeRange time, MachineActivity whileSet, bool isBesideState)
    {
        if (text.Length == 0 || collected.RowsOf(machine, path, Line) is not { } rows)
            return null;

        var activity = FlagText.ParseCode(text) switch
        {
            true => whileSet,
            false => MachineActivity.Working,
            null => vocabulary.Lookup(text)?.Activity,
        };
        if (activity is null)
            return $"'{Spelling.Shorten(text)}' is neither a fault's bit nor its code.";

        AddState(isBesideState ? rows.Faults ??= new MachineRows(machine) : rows, WordOf(activity.Value), time);
        AddReason(rows, activity, time);
        Show(machine, time, activity == MachineActivity.Working ? "No fault" : $"{activity}");
        return null;
    }

    public string? AddCount(string machine, ColumnRole role, string lane, string text, TimeRange time)
    {
        if (text.Length == 0 || time.To == MachineRows.OpenEnd)
            return null;

        var number = NumberText.ParseCount(text);
        if (number is not (>= short.MinValue and < MaxCount) || !double.IsInteger(number.Value))
        {
            // A historian writes such as "I/O Timeout" in place of a value.
            var isMissing = number is null && vocabulary.Lookup(text)?.Activity == MachineActivity.Unknown;
            return isMissing ? null : $"'{Spelling.Shorten(text)}' is not a number of parts.";
        }
        if (collected.RowsOf(machine, path, Line) is not { } rows)
            return null;
        if (rows.Counters.Count > MaxCountersOfMachine)
            throw new InputException(
                path,
                Line,
                $"A machine has over {MaxCountersOfMachine} counters.",
                "Add --lane-column none."
            );

        var count = (long)number.Value;
        rows.AddCount(role, lane, new TimedValue(time.To, count < 0 ? count + SignedCounterRange : count));
        if (Preview is not null)
            Show(machine, time, $"{role} {count} {lane}");
        return null;
    }

    public void AddTotals(string machine, PeriodTotals totals)
    {
        collected.RowsOf(machine, path, Line)?.Totals.Add(totals with { Reason = Reason });
        if (Preview is not null)
            Show(machine, new TimeRange(totals.At, totals.At), totals.Describe());
    }

    private void AddState(MachineRows rows, int word, TimeRange time)
    {
        if (hasIntervals)
            rows.AddInterval(time, word);
        else
            rows.AddChange(time.From, word);
    }

    private void AddReason(MachineRows rows, MachineActivity? activity, TimeRange time)
    {
        // An interval of no length is left out, so its reason must not go to the next stop.
        var isLeftOut = hasIntervals && time.To == time.From;
        if (activity == MachineActivity.Down && Reason.Length > 0 && !isLeftOut)
            rows.Reasons.Add(time.From, Reason);
    }

    private void AddPartEvent(MachineRows rows, PartEvent partEvent, int part, TimeRange time)
    {
        // An interval is the part's whole stay on the machine, so it has a start whatever its word is.
        if (partEvent == PartEvent.Start || hasIntervals)
            rows.PartStarts.Add(new TimedValue(time.From, part));
        if (time.To == MachineRows.OpenEnd)
            return;

        if (partEvent == PartEvent.Finish)
            rows.PartFinishes.Add(new TimedValue(time.To, part));
        else if (partEvent == PartEvent.Scrap)
            rows.PartRejects.Add(new TimedValue(time.To, part));
    }

    private void Show(string machine, TimeRange time, string meaning)
    {
        var hasEnd = time.To != time.From && time.To != MachineRows.OpenEnd;
        Preview?.Add(
            new(
                Line,
                machine,
                TimedValue.Instant(time.From),
                hasEnd ? TimedValue.Instant(time.To) : null,
                meaning.Trim()
            )
        );
    }
}
