using LineController.Cli.Presentation;
using LineController.Cli.Reports;
using LineController.Planning.Buffers;
using static LineController.Cli.Presentation.Formatting;

namespace LineController.Cli.Plans;

/// <summary>What <c>linectl plan buffers</c> tells people about a line or a table.</summary>
internal sealed class BufferReport(BufferFindings findings)
{
    private const string ExactDescription =
        "All times are exponential, so the line was solved as a Markov chain, running flat out.";

    private readonly BufferProblem problem = findings.Problem;

    /// <summary>Publishes the report and its JSON. The exit code says whether the target is reached.</summary>
    public ExitCode Publish(ReportWriter writer)
    {
        if (findings.Places is not { } places)
        {
            var limit = findings.Limit!;
            writer.Publish(BufferJson.OutOfReach(findings, limit), OutOfReach(limit));
            return ExitCode.No;
        }

        writer.Publish(BufferJson.Answer(findings, places), Answer(places));
        return findings.IsUnconfirmed ? ExitCode.No : ExitCode.Done;
    }

    private Report OutOfReach(ThroughputLimit limit)
    {
        var warning = new TextBlock(WhyOutOfReach(limit), IsWarning: true);
        var recommendation = new BufferRecommendation(findings).ForOutOfReach(limit);
        return new Report(
            $"{problem.Subject}: out of reach",
            [recommendation, warning, .. new BufferCurve(findings).Blocks()]
        );
    }

    private string WhyOutOfReach(ThroughputLimit limit)
    {
        if (findings.Bounds is not null)
        {
            return "No allocation within the bounds reaches the throughput. "
                + "The default method does not depend on them.";
        }
        var reason = findings.Obstacle
            ?? $"With unlimited ones the line makes {limit.Throughput:G6}, and the bottleneck is {limit.Bottleneck}.";
        return $"No buffers reach {Number(findings.Target)}. {reason}";
    }

    private Report Answer(int[] places)
    {
        List<ReportBlock> blocks =
        [
            new BufferRecommendation(findings).ForAnswer(places),
            new TextBlock(findings.IsExact ? ExactDescription : problem.SampleDescription),
            SizesTable(places),
        ];
        if (findings.IsInterrupted)
            blocks.Insert(1, new TextBlock("The search was interrupted. This is its best so far.", IsWarning: true));

        blocks.Add(new TextBlock($"{WhatWasSearched()} {WhatIsProved()}"));
        if (findings.Confirmation is { IsExact: false } confirmation)
            blocks.Add(TwinVerdict(confirmation));
        if (findings.Chance is { } chance)
            blocks.Add(new TextBlock(DescribeChance(chance)));
        blocks.AddRange(new BufferCurve(findings).Blocks());
        return new Report(Title(places), blocks);
    }

    private string Title(int[] places)
    {
        var total = problem.Sizes(places).Sum();
        var size = problem.UsesCapacities ? $"a capacity of {total:N0}" : Count(total, "place");
        var cost = problem.HasCosts ? $", at a cost of {Number(problem.CostOfSizes(places))}," : "";
        var throughput = findings.Target ?? findings.Confirmation?.Throughput.Mean ?? findings.OnSample.Throughput;
        return $"{problem.Subject}: {size}{cost} for {problem.RateUnit.Describe(throughput)}";
    }

    private string WhatWasSearched()
    {
        var throughput = findings.OnSample.Throughput;
        if (findings.IsExact)
            return $"In the long run: {throughput:G6}.";
        return findings.TargetOnSample is { } target
            ? $"On the sample: {throughput:G6}, where {target:G6} stands for the target."
            : $"On the sample: {throughput:G6}.";
    }

    private string WhatIsProved()
    {
        if (findings.IsSimulationOnly)
            return "";

        if (findings.IsProven)
        {
            var claim = findings.Target is null ? "nothing faster fits in that space" : "nothing cheaper reaches it";
            return findings.IsExact
                ? $"It is proved for the line itself that {claim}."
                : $"It is proved that {claim} on this sample. That is no proof for the line.";
        }

        var hasBound = findings.OnSample.LowerBound > problem.Space.MinCost;
        if (findings.Gap is not { } gap || !hasBound)
            return "It is not proved to be the best.";

        const double WideGap = 0.25;
        var where = findings.IsExact ? "" : " on this sample";
        var remark = gap > WideGap ? " That bound is from short stretches of the line, so it can be far too low." : "";
        return "It is not proved to be the best: "
            + $"nothing under {Number(findings.LowerBound)} can do it{where}, a gap of {Percent(gap)}.{remark}";
    }

    private string DescribeChance(PathChance chance)
    {
        var (share, low, high) = chance.Chance;
        var source = findings.Confirmation is null ? "drawn from the table's own rows" : "of the running line";
        return $"A new path of {Count(chance.Parts, "part")} meets the target with a chance of {100 * share:0}% "
            + $"({100 * low:0} to {100 * high:0}), by {chance.Paths:N0} paths {source}.";
    }

    private TextBlock TwinVerdict(Confirmation confirmation)
    {
        List<string?> sentences = [$"On the twin, with new seeds: {Interval(confirmation.Throughput)}."];
        if (findings.Target is { } target)
        {
            var verb = findings.IsUnconfirmed ? "does not confirm" : "confirms";
            sentences.Add($"That {verb} {Number(target)} at {100 * confirmation.Confidence:0.##}% confidence.");
        }

        var addedPlaces = confirmation.Places.Sum() - findings.OnSample.Places!.Sum();
        if (addedPlaces > 0)
            sentences.Add($"It took {Count(addedPlaces, "more place")} than the sample did.");
        if (addedPlaces < 0)
            sentences.Add($"It does with {Count(-addedPlaces, "place")} less than the sample did.");
        if (findings.IsUnconfirmed)
            sentences.Add(findings.Obstacle);
        return new TextBlock(string.Join(' ', sentences), IsWarning: findings.IsUnconfirmed);
    }

    private TableBlock SizesTable(int[] places)
    {
        var sizes = problem.Sizes(places);
        var placesOnSample = findings.OnSample.Places!;
        List<Column> columns =
        [
            new("In front of", buffer => problem.BufferNames[buffer]),
            new(problem.UsesCapacities ? "Capacity" : "Places", buffer => $"{sizes[buffer]}"),
        ];
        if (!placesOnSample.SequenceEqual(places))
            columns.Add(new Column("On the sample", buffer => $"{placesOnSample[buffer]}"));
        if (problem.HasCosts)
            columns.Add(new Column("Cost of a place", buffer => Number(problem.Space.Costs[buffer])));
        if (findings.Bounds is { } bounds)
            columns.AddRange(BoundsColumns(bounds));

        string[] headings = [.. columns.Select(column => column.Heading)];
        return new TableBlock(null, headings, [.. Enumerable.Range(0, places.Length).Select(Row)]);

        string[] Row(int buffer) => [.. columns.Select(column => column.CellOfBuffer(buffer))];
    }

    private Column[] BoundsColumns(PlaceBounds bounds)
    {
        var timeBuffers = bounds.TimeBuffers.Totals();
        var lower = problem.Sizes(bounds.Lower);
        var upper = problem.Sizes(bounds.Upper);
        return
        [
            new Column("Time buffer", buffer => Number(timeBuffers[buffer])),
            new Column("Bounds", buffer => $"{lower[buffer]} to {upper[buffer]}"),
        ];
    }

    /// <summary>A column of the table that has a row for each buffer.</summary>
    private sealed record Column(string Heading, Func<int, string> CellOfBuffer);
}
