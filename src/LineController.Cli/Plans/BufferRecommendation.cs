using LineController.Cli.Presentation;
using LineController.Planning.Buffers;
using static LineController.Cli.Presentation.Formatting;
using static LineController.Cli.Presentation.PlainWords;

namespace LineController.Cli.Plans;

/// <summary>How much buffer space to give a line. It speaks of places, even where the tables show capacities.</summary>
internal sealed class BufferRecommendation(BufferFindings findings)
{
    private const int MostBuffersNamed = 4;

    private readonly BufferProblem problem = findings.Problem;
    private readonly RateUnit unit = findings.Problem.RateUnit;

    /// <summary>For a study of the bounding procedure, whose paths each have an answer of their own.</summary>
    public static RecommendationBlock ForStudy(IReadOnlyList<BoundsStudyRow> rows)
    {
        if (rows.Count == 0)
            return new("Give the study at least one scale.", "Its list of scales is empty, so nothing was run.");

        var paths = Count(rows.DistinctBy(row => row.Run).Count(), "sample path");
        var upperTotals = rows.Where(row => row.Scale == 1).Select(row => row.Bounds.Upper.Sum()).ToList();
        var reason = Sentences(
            $"That is the least that reached the study's throughput, on {paths}.",
            upperTotals.Count > 0 ? $"Sizing by the upper bounds alone would take {RangeOfPlaces(upperTotals)}." : null,
            "The table gives capacities, which are one more than the places in each buffer."
        );
        var needed = RangeOfPlaces([.. rows.Select(row => row.Best.Sum())]);
        return new RecommendationBlock($"Expect this line to need {needed} of buffer in all.", reason);
    }

    public RecommendationBlock ForOutOfReach(ThroughputLimit limit)
    {
        var target = unit.Describe(findings.Target!.Value);
        var noneFound = $"No buffers were found that reach {target}.";
        if (findings.Bounds is not null)
            return new("Search again without --method bounds.", $"None within its bounds reach {target}.");
        if (findings.Obstacle is not null)
            return new(RemoveObstacle(), noneFound);
        if (findings.Target <= limit.Throughput)
            return new("Search again with the default method, or for longer.", noneFound);

        return new RecommendationBlock(
            $"Speed up {limit.Bottleneck}, or lower the target: buffers cannot reach it.",
            $"With the largest buffers the line makes {unit.Describe(limit.Throughput)}, against a target of {target}."
        );
    }

    /// <param name="places">The final answer.</param>
    public RecommendationBlock ForAnswer(int[] places)
    {
        var output = findings.Confirmation is { } confirmation
            ? unit.Describe(confirmation.Throughput)
            : unit.Describe(findings.OnSample.Throughput);
        var total = Count(places.Sum(), "place");
        var note = problem.UsesCapacities ? "Each capacity below is one more than the places." : null;
        if (findings.IsSimulationOnly)
        {
            var basis = Sentences("That is what the line makes on the measured times.", note);
            return new RecommendationBlock($"With {total} of buffer, plan on {output}.", basis);
        }

        var against = findings.Target is { } target ? $", against a target of {unit.Describe(target)}" : "";
        if (findings.IsUnconfirmed)
        {
            var action = findings.IsInterrupted ? "Let the search finish before you build on it." : RemoveObstacle();
            return new(action, $"With {total} the line makes {output}{against}: too little to be sure.");
        }

        var source = findings.Confirmation is null ? "On the measured times" : "Running flat out,";
        var gain = $"{source} the line then makes {output}{against}.";
        return new RecommendationBlock(
            DescribePlaces(places),
            Sentences(gain, DescribeProfit(), DescribeUnspent(places), DescribeLimit(), note)
        );
    }

    private static string RangeOfPlaces(List<int> totals)
    {
        var most = Count(totals.Max(), "place");
        return totals.Min() == totals.Max() ? most : $"{totals.Min():N0} to {most}";
    }

    private string RemoveObstacle() =>
        findings.KeptBuffers is { } kept
            ? $"Let the buffer in front of {kept} grow, or lower the target."
            : "Lower the target, or speed up the slowest machine.";

    private string DescribePlaces(int[] places)
    {
        if (places.Sum() == 0)
            return "Give the line no buffer space.";

        var total = $"Give the line {Count(places.Sum(), "place")} of buffer";
        if (places.Length == 1)
            return $"{total}, in front of {problem.BufferNames[0]}.";
        if (places.Length > MostBuffersNamed)
            return $"{total}, shared out as in the table below.";

        var shares = places.Zip(problem.BufferNames, (size, machine) => $"{size:N0} in front of {machine}");
        return $"{total}: {Listed(shares)}.";
    }

    private string? DescribeProfit() =>
        findings.ProfitAt(findings.Answer!) is { } profit
            ? $"That earns the most: {Interval(profit)} in each time unit, after the cost of the places."
            : null;

    private string? DescribeUnspent(int[] places)
    {
        var unspent = findings.Budget - problem.CostOfSizes(places);
        var couldBuyMore = places.Where(
            (size, buffer) => size < problem.Space.MaxPlaces[buffer] && problem.Space.Costs[buffer] <= unspent
        );
        return couldBuyMore.Any() ? $"The other {Number(unspent)} of the space would gain nothing." : null;
    }

    private string? DescribeLimit() =>
        findings.Limit is { } limit ? $"No buffers could take it past {unit.Describe(limit.Throughput)}." : null;
}
