using LineController.Core.Files;
using LineController.Core.Model;
using LineController.Twin.Histories;

namespace LineController.Twin.Logs;

/// <summary>Makes a history of the collected rows. It reuses their memory, so it can do so only once.</summary>
/// <param name="assumed">Receives whatever is detected.</param>
internal sealed class HistoryBuilder(CollectedRows collected, LogOptions options, List<Assumption> assumed)
{
    private const int MaxWordsListed = 12;

    // With no limit from the user, a gap is longer than a shift and far longer than the mean time between rows.
    private const double ShiftSeconds = 8 * TimeSpan.SecondsPerHour;
    private const double MinGapInRows = 50;

    private readonly List<MachineRows> machines = [.. collected.Machines];
    private readonly Vocabulary vocabulary = collected.Vocabulary;
    private readonly TimeRange span = collected.Coverage.Span();

    private bool HasIntervals => machines.Exists(rows => rows.HasIntervals);

    private bool HasTotals => machines.Exists(rows => rows.Totals.Count > 0);

    private bool HasWordForWaiting =>
        vocabulary.HasWordFor(MachineActivity.Idle)
        || vocabulary.HasWordFor(MachineActivity.Starved)
        || vocabulary.HasWordFor(MachineActivity.Blocked);

    /// <summary>What building the history has shown to be doubtful.</summary>
    public List<LogWarning> Warnings { get; } = [];

    /// <param name="path">The file that messages name.</param>
    public History Build(string path)
    {
        RequireContent(path);
        SortRows();
        ListWords();
        if (HasTotals)
            return BuildFromTotals(path);

        var betweenIntervals = ChooseStateBetweenIntervals();
        var countsAreTotals = ChooseWhetherCountsAreTotals();
        var inOrder = ChooseFlowOrder();
        int?[] places = [null, .. inOrder.Zip(inOrder.Skip(1), BufferPlaces.Measure)];
        WarnOfOverlaps();

        var histories = inOrder
            .Zip(places, (rows, before) =>
                BuildMachine(rows, betweenIntervals, countsAreTotals) with
                {
                    PlacesBefore = before,
                }
            )
            .ToList();
        if (histories.Max(machine => machine.SampleSeconds) is { } period)
            assumed.Add(new("Rows", $"samples, every {period:0.###} s", ""));

        var gaps = FindGaps(histories);
        assumed.Add(new("Gaps", DescribeGaps(gaps), "--max-gap"));
        var observed = inOrder.Zip(histories, WithinItsOwnSpan);
        return new History(span, [.. observed]).OverriddenBy(gaps, MachineActivity.Unknown);
    }

    private History BuildFromTotals(string path)
    {
        if (machines.Exists(rows => rows.Totals.Count == 0 || rows.HasStates))
            throw new InputException(
                path,
                null,
                "Totals cannot be read together with a log that has times.",
                "Give them apart."
            );

        var periods = machines
            .SelectMany(rows => rows.Totals)
            .Select(row => (row.At, row.Shift))
            .Distinct()
            .OrderBy(period => period.At)
            .ToList();
        var end = span.From + 1;
        var histories = new List<MachineHistory>();
        foreach (var rows in ChooseFlowOrder())
        {
            histories.Add(TotalsTimeline.Build(rows, options.PeriodSeconds, periods, path, out var ownEnd));
            end = Math.Max(end, ownEnd);
        }

        if (histories.Exists(machine => !machine.Totals!.UpTime))
            Warnings.Add(
                new(
                    "The log does not say for how long the machines ran, so no MTTF is given.",
                    "--period 8h, for each day or shift that has a row"
                )
            );
        if (histories.Exists(machine => !machine.Totals!.Failures))
            Warnings.Add(
                new(
                    "Each row is taken for the sum of an unknown number of stops, so no MTTF or MTTR is given.",
                    "--stops-column, or --shape dated-stops if each row is one"
                )
            );
        return new History(new TimeRange(span.From, end), histories);
    }

    private MachineHistory WithinItsOwnSpan(MachineRows rows, MachineHistory machine)
    {
        var unobserved = options.MaxGapSeconds is null ? ObservationSpan.FindUnobserved(rows, machine, span) : [];
        unobserved.RemoveAll(range => machine.States.StateAt(range.From) == MachineActivity.Unknown);
        if (unobserved.Count > 0)
            assumed.Add(new($"No rows from {Spelling.Shorten(machine.Id)}", DescribeGaps(unobserved), "--max-gap"));
        return machine with { States = machine.States.OverriddenBy(unobserved, MachineActivity.Unknown) };
    }

    // A machine is in one state at a time, so many overlaps mean a wrong unit, or several machines under one name.
    private void WarnOfOverlaps()
    {
        const double MostOverlapping = 0.2;
        var overlapping = machines.Where(rows =>
        {
            var starts = rows.IntervalStarts;
            var overlaps = Enumerable
                .Range(1, Math.Max(starts.Count - 1, 0))
                .Count(i =>
                    starts[i] != starts[i - 1]
                    && rows.IntervalEnds[i - 1].At > starts[i].At + collected.Coverage.ResolutionMilliseconds
                );
            return overlaps > Math.Max(2, MostOverlapping * starts.Count);
        });
        if (overlapping.FirstOrDefault() is { } first)
            Warnings.Add(
                new(
                    $"Many intervals of {Spelling.Shorten(first.Name)} overlap, and each overlap counts once.",
                    "--duration-unit or --machine-column"
                )
            );
    }

    private void RequireContent(string path)
    {
        if (options.Machines?.FirstOrDefault(machine => !collected.HasSeen(machine)) is { } missing)
        {
            throw new InputException(
                path,
                null,
                $"The log has no machine '{Spelling.Shorten(missing)}'.",
                Spelling.Suggest(missing, collected.NamesSeen)
            );
        }
        if (machines.Count == 0 || (span.To == span.From && !HasTotals))
        {
            throw new InputException(
                path,
                null,
                "The log has no states or parts over any length of time.",
                "Is it the right file? For an adapter's log, name the key with --state-column."
            );
        }
    }

    private void SortRows()
    {
        foreach (var rows in machines)
            rows.Sort();

        var duplicates = machines.Sum(rows => rows.Duplicates);
        if (duplicates > 0)
            assumed.Add(new("Doubled rows", $"{duplicates} left out", ""));
    }

    private void ListWords()
    {
        var wordsByMeaning = vocabulary.Words.ToLookup(word => word.Meaning, word => Spelling.Shorten(word.Text));
        foreach (var meaning in WordMeaning.All.Where(wordsByMeaning.Contains))
        {
            var words = wordsByMeaning[meaning].Order(StringComparer.Ordinal).Take(MaxWordsListed);
            assumed.Add(new(meaning.Name, string.Join(", ", words), "--state"));
        }
    }

    // A list of stops leaves the rest of the time for work. A list of all states leaves it unaccounted for.
    private MachineActivity ChooseStateBetweenIntervals()
    {
        var detected = vocabulary.HasWordFor(MachineActivity.Working)
            ? MachineActivity.Unknown
            : MachineActivity.Working;
        var state = options.BetweenIntervals ?? detected;
        if (HasIntervals)
            assumed.Add(new("Between intervals", state.ToString().ToLowerInvariant(), "--between"));
        return state;
    }

    private bool ChooseWhetherCountsAreTotals()
    {
        var counters = machines.SelectMany(rows =>
            rows.CountersOf(ColumnRole.Count).Concat(rows.CountersOf(ColumnRole.Total))
        );
        var areTotals = options.CountsAreTotals ?? PartCounts.LookLikeTotals(counters);
        if (counters.Any())
            assumed.Add(new("Counts", areTotals ? "running totals" : "parts per row", "--counts"));
        return areTotals;
    }

    private List<MachineRows> ChooseFlowOrder()
    {
        if (options.Machines is { } given)
            return [.. given.Select(machine => collected[machine]).Distinct()];

        var byParts = FlowOrder.ByParts(machines);
        assumed.Add(new("Flow order", byParts is null ? "by name" : "as the parts went", "--machines"));
        return byParts ?? FlowOrder.ByName(machines);
    }

    private MachineHistory BuildMachine(MachineRows rows, MachineActivity betweenIntervals, bool countsAreTotals)
    {
        var stays = PartStays.Match(rows);
        var servers = PartStays.CountServers(stays);
        var timelineBuilder = new TimelineBuilder(rows, vocabulary, span);
        var states = timelineBuilder.Build(betweenIntervals, collected.Coverage.ResolutionMilliseconds);

        if (rows.Faults is { } faults)
        {
            var faultStates = new TimelineBuilder(faults, vocabulary, span).Build(
                MachineActivity.Working,
                resolution: 0
            );
            states = rows.HasStates ? states.With(faultStates, UnlessFaulted) : faultStates;
        }

        var hasGoodCounts = rows.Counters.Keys.Any(counter => counter.Role != ColumnRole.Scrap);
        var hasScrapCounts = rows.CountersOf(ColumnRole.Scrap).Any();
        var (good, scrap) = PartCounts.ConvertToParts(rows, countsAreTotals);
        var isSampled = timelineBuilder.SampleMilliseconds is not null;

        return new MachineHistory(rows.Name, PartStays.IdleWhileEmpty(states, stays))
        {
            Good = good,
            Scrap = scrap,
            Reasons = rows.Reasons,
            TellsStates = rows.HasStates || rows.Faults is not null,
            ListsStops = rows.HasIntervals && betweenIntervals == MachineActivity.Working,
            StatesBothEnds = rows.HasIntervals,
            TellsWaits = stays.Count > 0 || HasWordForWaiting,
            TellsScrap = hasScrapCounts || vocabulary.HasWordFor(PartEvent.Scrap),
            TimesEachPart = !hasGoodCounts || (!isSampled && good.TrueForAll(parts => parts.Value == 1)),
            Servers = servers,
            Stays = servers > 1 ? stays : [],
            SampleSeconds = timelineBuilder.SampleMilliseconds / 1e3,
            SecondsByWord = timelineBuilder.SecondsByWord(),
        };
    }

    // A machine that stands while nothing is known of its fault signal may be down or waiting.
    private static MachineActivity UnlessFaulted(MachineActivity state, MachineActivity byFault) =>
        byFault switch
        {
            MachineActivity.Working => state,
            MachineActivity.Unknown => state == MachineActivity.Idle ? MachineActivity.Unknown : state,
            _ => byFault,
        };

    private List<TimeRange> FindGaps(List<MachineHistory> histories)
    {
        var silences = collected.Coverage.Silences();
        if (options.MaxGapSeconds is { } maxGap)
            return [.. silences.Where(silence => silence.Seconds > maxGap)];

        // Intervals say for themselves what time they cover.
        if (HasIntervals)
            return [];

        // A line that stands still logs nothing either. So a silence counts only if it is very long, and some machine
        // is supposed to have worked right through it.
        var longest = Math.Max(ShiftSeconds, MinGapInRows * span.Seconds / collected.Count);
        return [.. silences.Where(silence => silence.Seconds > longest && AnyMayWorkAt(silence.From, histories))];
    }

    private static bool AnyMayWorkAt(long at, List<MachineHistory> histories) =>
        histories.Exists(machine => !machine.TellsStates || machine.States.StateAt(at) == MachineActivity.Working);

    private static string DescribeGaps(List<TimeRange> gaps)
    {
        var hours = gaps.Sum(gap => gap.Seconds) / TimeSpan.SecondsPerHour;
        return gaps.Count == 0 ? "none" : $"{gaps.Count}, of {hours:0.#} h in all";
    }
}
