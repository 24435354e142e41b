using LineController.Cli.Presentation;
using LineController.Planning.Buffers;
using static LineController.Cli.Presentation.Formatting;

namespace LineController.Cli.Plans;

/// <summary>The curve of throughput against buffer space, as a table and as charts.</summary>
internal sealed class BufferCurve(BufferFindings findings)
{
    private readonly BufferProblem problem = findings.Problem;
    private readonly IReadOnlyList<CurvePoint> curve = findings.Curve;

    private string SpaceLabel
    {
        get
        {
            if (problem.HasCosts)
                return "Cost";
            return problem.UsesCapacities ? "Total capacity" : "Places in all";
        }
    }

    /// <summary>Nothing if there are too few points for a curve.</summary>
    public IEnumerable<ReportBlock> Blocks()
    {
        if (curve.Count < 2)
            yield break;

        const string Caption = "Each dot is the best that a climb found, which is not proved to be the best there is.";
        yield return new ChartBlock("Space against throughput", Caption, DrawThroughput);
        if (findings.Price is not null)
            yield return new ChartBlock("Space against profit", "Output at its price, less the places.", DrawProfit);
        yield return Table();
    }

    private TableBlock Table()
    {
        List<string> headings = [problem.UsesCapacities ? "Total capacity" : "Places in all", "Throughput"];
        if (problem.HasCosts)
            headings.Add("Cost");
        if (findings.Price is not null)
            headings.Add("Profit");
        return new TableBlock("What each amount of space gives", headings, [.. curve.Select(Row)]);

        List<string> Row(CurvePoint point)
        {
            List<string> cells = [$"{problem.Sizes(point.Places).Sum():N0}", Interval(point.Throughput)];
            if (problem.HasCosts)
                cells.Add(Number(problem.CostOfSizes(point.Places)));
            if (findings.ProfitAt(point) is { } profit)
                cells.Add(Interval(profit));
            return cells;
        }
    }

    private string DrawThroughput()
    {
        var dots = Dots(point => point.Throughput.Mean);
        var limit = findings.Limit!.Throughput;
        var limitLine = new Points("With unlimited buffers", [dots[0].X[0], dots[0].X[^1]], [limit, limit]);
        return Plots.Fitted(dots, [limitLine], SpaceLabel, "Throughput");
    }

    private string DrawProfit() =>
        Plots.Fitted(Dots(point => findings.ProfitAt(point)!.Value.Mean), [], SpaceLabel, "Profit");

    private List<Points> Dots(Func<CurvePoint, double> figure)
    {
        List<Points> dots = [DotsOf("Best found", curve)];
        if (findings.Answer is { } answer)
            dots.Add(DotsOf("The answer", [answer]));
        return dots;

        Points DotsOf(string name, IReadOnlyList<CurvePoint> points) =>
            new(name, [.. points.Select(point => problem.CostOfSizes(point.Places))], [.. points.Select(figure)]);
    }
}
