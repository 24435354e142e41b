using LineController.Service.Probing;
using LineController.Service.Signals;

namespace LineController.Service.Protocols.Polling;

/// <summary>
/// Suggests what a device's words and bits are from how they behaved, as they have no names. The engineer has to check
/// it. A counter is suggested as its low word alone, which counts rightly whichever way its high word lies.
/// </summary>
/// <param name="source">The source's settings, as they stand between braces in a site file.</param>
/// <param name="showsBothOrders">Whether the protocol leaves the order of words to the vendor.</param>
internal sealed class MappingSuggester(string source, string addressKey, bool showsBothOrders)
{
    // The loads and the output of one machine differ by no more than this, besides its scrap.
    private const int PartsOnMachine = 3;
    private const double MostScrap = 0.2;

    /// <param name="histories">In the order of their addresses.</param>
    public List<ProbedValue> Suggest(List<ValueHistory> histories)
    {
        var roles = GuessRoles(histories);
        var suggestions = new List<ProbedValue>();
        var machineCount = 0;
        foreach (var (index, history) in histories.Index())
        {
            // What is zero throughout would only hide the rest.
            if (history is { Value: 0, Changes: 0 })
                continue;

            var role = roles.GetValueOrDefault(history);
            if (role?.Machine is { } machine)
                machineCount = machine;

            var where = $"{addressKey}: {SiteSyntax.Quote(history.Tag.Address)}";
            var pulse = role is not null && history.IsFlag ? ", pulse: true" : "";
            var owner = $"M{Math.Max(machineCount, 1)}";
            var value = new ProbedValue(
                source,
                owner,
                role?.Name ?? "",
                where + pulse,
                (double)history.Value,
                Type: null
            );
            suggestions.Add(value with { Remark = Describe(histories, index) });
        }
        return suggestions;
    }

    // Two neighbouring counters that keep pace are one machine's loads and output. Failing any, each counter is some
    // machine's output, and failing those, the busiest bit is a part sensor.
    private static Dictionary<ValueHistory, Role> GuessRoles(List<ValueHistory> histories)
    {
        var counters = histories.FindAll(history => history.IsCounter);
        var roles = new Dictionary<ValueHistory, Role>();
        foreach (var (index, pair) in ClosestPairs(counters).Index())
        {
            var isFirstAhead = pair.Lead >= 0;
            roles[pair.First] = new Role(isFirstAhead ? "started" : "finished", index + 1);
            roles[pair.Second] = new Role(isFirstAhead ? "finished" : "started", index + 1);
        }
        if (roles.Count > 0)
            return roles;

        var sensor = histories
            .Where(history => history is { IsFlag: true, Rise: >= 2 })
            .OrderBy(history => -history.Rise);
        var outputs = counters.Count > 0 ? counters : sensor.Take(1);
        return outputs.Index().ToDictionary(output => output.Item, output => new Role("finished", output.Index + 1));
    }

    // A heartbeat counts up too, so the pairs that are most alike go first. They come out in the order of their
    // addresses.
    private static List<CounterPair> ClosestPairs(List<ValueHistory> counters)
    {
        var candidates = counters.Zip(counters.Skip(1), (first, second) => new CounterPair(first, second)).ToList();
        var byLikeness = candidates
            .Where(pair => pair.KeepsPace)
            .OrderBy(pair => pair.Second.Tag.Range.Start - pair.First.Tag.Range.Start)
            .ThenBy(pair => pair.DifferenceInRise + Math.Abs(pair.Lead));

        var paired = new HashSet<ValueHistory>();
        var chosen = new HashSet<CounterPair>();
        foreach (var pair in byLikeness.Where(pair => !paired.Contains(pair.First) && !paired.Contains(pair.Second)))
        {
            paired.UnionWith([pair.First, pair.Second]);
            chosen.Add(pair);
        }
        return candidates.FindAll(chosen.Contains);
    }

    private static string DescribeBehaviour(ValueHistory history) =>
        history switch
        {
            { Changes: 0 } => "still",
            { IsFlag: true } => $"rose {history.Rise} times: a sensor or a lamp?",
            { IsCounter: true } => $"counted up by {history.Rise}",
            { Values.Count: <= ValueHistory.MostValuesOfState } =>
                $"took {string.Join(", ", history.Values)}: a state?",
            _ => $"changed {history.Changes} times",
        };

    private static ValueHistory? Neighbour(List<ValueHistory> histories, int index, int direction)
    {
        var range = histories[index].Tag.Range;
        var expected = range with { Start = range.Start + direction * range.Count };
        return histories.ElementAtOrDefault(index + direction) is { } next && next.Tag.Range == expected ? next : null;
    }

    // A number of 32 bits is shown at its low word, which is the one that moves.
    private static string DescribeWhole(ValueHistory first, ValueHistory high, ValueHistory low, string order)
    {
        var whole = (uint)(high.Value << 16 | low.Value);
        var asFloat = Math.Abs(BitConverter.UInt32BitsToSingle(whole));
        var remark = asFloat is > 1e-3f and < 1e7f ? $", float32 {BitConverter.UInt32BitsToSingle(whole):G6}" : "";
        return $"from {first.Tag.Address}{order}: uint32 {whole}{remark}";
    }

    private string Describe(List<ValueHistory> histories, int index)
    {
        var word = histories[index];
        List<string> remarks = [DescribeBehaviour(word)];
        if (word.IsFlag)
            return remarks[0];

        if (Neighbour(histories, index, -1) is { } before)
            remarks.Add(DescribeWhole(before, high: before, low: word, showsBothOrders ? " highFirst" : ""));
        if (Neighbour(histories, index, 1) is { } after)
        {
            if (showsBothOrders)
                remarks.Add(DescribeWhole(word, high: after, low: word, " lowFirst"));

            // A round float has nothing in its low word, which is then not listed.
            if (after is { Value: 0, Changes: 0 } && !word.IsCounter && word.Value > byte.MaxValue)
                remarks.Add(DescribeWhole(word, high: word, low: after, showsBothOrders ? " highFirst" : ""));
        }
        return string.Join("; ", remarks);
    }

    private sealed record CounterPair(ValueHistory First, ValueHistory Second)
    {
        /// <summary>How far the first is ahead, in the arithmetic of a word.</summary>
        public int Lead => (short)(First.Value - Second.Value);

        public long DifferenceInRise => Math.Abs(First.Rise - Second.Rise);

        public bool KeepsPace =>
            First.Tag.Range.Area == Second.Tag.Range.Area
            && DifferenceInRise <= PartsOnMachine + MostScrap * Math.Max(First.Rise, Second.Rise);
    }

    /// <param name="Machine">Its number among those that are suggested, from 1.</param>
    private sealed record Role(string Name, int Machine);
}
