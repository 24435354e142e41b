namespace LineController.Twin.Histories;

/// <summary>
/// The reasons that were given for one machine's failures, each with the moment that it was given for.
/// </summary>
/// <remarks>Reasons are people's text. Those that differ only in case or white space are one.</remarks>
internal sealed class ReasonLog
{
    /// <summary>In place of a reason's number.</summary>
    public const int NoReason = -1;

    // A column of free text may have a new reason in every row. Once there are so many, new ones are left out.
    private const int MaxReasons = 2_000;

    // A reason may become the id of a failure mode, which can be no longer.
    private const int MaxNameLength = 200;

    private readonly List<string> names = [];
    private readonly Dictionary<string, int> numberByName = new(StringComparer.OrdinalIgnoreCase);

    // Each value is a reason's number.
    private readonly List<TimedValue> entries = [];

    private bool isSorted = true;

    /// <summary>The reasons in the order of their numbers.</summary>
    public IReadOnlyList<string> Names => names;

    /// <summary>Notes a reason. They may come in any order. One that is blank is left out.</summary>
    public void Add(long at, string text)
    {
        var number = NumberOf(text);
        if (number == NoReason)
            return;

        entries.Add(new TimedValue(at, number));
        isSorted = false;
    }

    /// <summary>
    /// The number of the first reason from one moment on and before another, or <see cref="NoReason"/>.
    /// </summary>
    public int FirstIn(TimeRange range)
    {
        if (!isSorted)
            TimedValue.SortAndDropDuplicates(entries);
        isSorted = true;

        var first = TimedValue.CountUpTo(entries, range.From - 1);
        var at = TimedValue.AtOrNever(entries, first);
        if (at >= range.To)
            return NoReason;

        // Numbers depend on the order of the rows, so a tie goes by name.
        var chosen = entries[first].Value;
        for (var next = first + 1; TimedValue.AtOrNever(entries, next) == at; next++)
        {
            if (string.CompareOrdinal(names[entries[next].Value], names[chosen]) < 0)
                chosen = entries[next].Value;
        }
        return chosen;
    }

    // One line of printable text, with single spaces.
    private static string Tidy(string text)
    {
        var printable = string.Concat(text.Select(character => char.IsControl(character) ? ' ' : character));
        var name = string.Join(' ', printable.Split(default(char[]), StringSplitOptions.RemoveEmptyEntries));
        if (name.Length <= MaxNameLength)
            return name;

        var wouldSplitCharacter = char.IsHighSurrogate(name[MaxNameLength - 1]);
        return name[..(wouldSplitCharacter ? MaxNameLength - 1 : MaxNameLength)].TrimEnd();
    }

    private int NumberOf(string text)
    {
        // Most rows repeat a name as it is, and need no tidying.
        var name = numberByName.ContainsKey(text) ? text : Tidy(text);
        if (numberByName.TryGetValue(name, out var number))
        {
            // Of "jam" and "Jam", the same spelling is kept whichever came first.
            if (string.CompareOrdinal(name, names[number]) < 0)
                names[number] = name;
            return number;
        }
        if (name.Length == 0 || names.Count == MaxReasons)
            return NoReason;

        numberByName[name] = names.Count;
        names.Add(name);
        return names.Count - 1;
    }
}
