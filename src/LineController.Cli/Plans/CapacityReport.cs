using LineController.Cli.Presentation;
using LineController.Planning.Investment;
using LineController.Planning.Investment.Evaluation;
using LineController.Planning.Investment.Optimisation;
using static LineController.Cli.Presentation.Formatting;

namespace LineController.Cli.Plans;

/// <summary>The report of 'linectl plan capacity', for the terminal and for a web page.</summary>
internal sealed class CapacityReport(CapacityResult result)
{
    // So many columns fit across an A4 page, beside the one that names the rows.
    private const int MostColumnsOfCounts = 6;
    private const int MostColumnsOfTrades = 3;

    private const string Interruption =
        "The search was interrupted. This is its best so far, and what it had not yet worked out is left out.";

    private readonly CapacityStudy study = result.Study;
    private readonly CapacityPlanDescriber describer = new(result.Study);
    private readonly bool hasCrews = result.Study.Types.Any(type => type is CrewType);

    /// <summary>The report when every plan breaks a limit.</summary>
    public static Report NoPlan(CapacityStudy study, SearchResult found)
    {
        var nearest = found.Front[0];
        var failure = nearest.BrokenLimit == LimitCheck.Deadlock ? "deadlocks" : $"breaks {nearest.BrokenLimit}";
        var advice =
            nearest.BrokenLimit == LimitCheck.Budget
                ? "Raise the budget."
                : "Loosen a limit, or let the types have more with 'most'.";
        var message =
            $"No plan was found that keeps the limits. The nearest {failure}: "
            + $"it spends {Number(nearest.Outlay)}, at a risk of a shortfall of {Percent(nearest.ShortfallRisk)}. "
            + advice;
        var warning = new TextBlock(message, IsWarning: true);
        return new Report($"{study.Plant.Id}: no plan", [CapacityRecommendation.ForNoPlan(found), warning]);
    }

    public Report Build()
    {
        var plans = Count(result.Front.Count, "plan");
        var periods = Count(study.Demand.Periods, "period");
        var futures = Count(study.Demand.Scenarios.Count, "future");
        return new Report($"{study.Plant.Id}: {plans} for {periods} and {futures}", [.. Blocks()]);
    }

    private IEnumerable<ReportBlock> Blocks()
    {
        yield return new CapacityRecommendation(result).Build();
        if (result.IsInterrupted)
            yield return new TextBlock(Interruption, IsWarning: true);

        yield return Introduction();
        yield return CostTable();
        yield return RiskTable();
        if (study.Quality is not null)
            yield return new ChartBlock("Cost against quality", "Down and to the left is better.", DrawFront);

        foreach (var (name, given) in result.GivenPlans)
        {
            if (given.Evaluation.BrokenLimit is { } limit)
                yield return new TextBlock($"{name} breaks a limit: {limit}.");
        }

        foreach (var table in ChosenPlanTables())
            yield return table;

        if (result.MarginalValues.Count > 0)
            yield return MarginalValuesTable();

        if (result.Adaptive is { } adaptive)
        {
            yield return AdaptiveSaving(adaptive);
            yield return AdaptiveTradesTable(adaptive);
        }

        if (result.Front.Count > 1)
        {
            foreach (var table in TableSplitter.Split(TradesTable(), MostColumnsOfTrades))
                yield return table;
        }
    }

    private IEnumerable<TableBlock> ChosenPlanTables()
    {
        List<TableBlock> tables = [ChosenMachinesTable()];
        if (study.Operating.SizesBuffers)
            tables.Add(ChosenBuffersTable());

        return tables.SelectMany(table => TableSplitter.Split(table, MostColumnsOfCounts));
    }

    /// <summary>The front's plans by their numbers, and then the given plans by their names.</summary>
    private IEnumerable<NamedPlan> AllPlans()
    {
        foreach (var (index, appraisal) in result.Front.Index())
            yield return new NamedPlan($"{index + 1}", appraisal);
        foreach (var (name, appraisal) in result.GivenPlans)
            yield return new NamedPlan(name, appraisal);
    }

    private TextBlock Introduction()
    {
        var simulated = Count(result.SimulatedCount, "configuration");
        var text =
            $"Search: {NameOf(result.Optimality.Search)}, with {simulated} simulated. "
            + $"{DescribeProof(result.Optimality, "fixed")} "
            + "Costs are equivalents per period, on seeds that the search never saw.";
        if (study.Quality is not null)
            text += " Quality is variation, so lower is better.";

        return new TextBlock(text);
    }

    private static string NameOf(SearchKind search) => search.ToString().ToLowerInvariant();

    /// <param name="kindOfPlan">"fixed" or "adaptive".</param>
    private static string DescribeProof(Optimality optimality, string kindOfPlan) =>
        optimality switch
        {
            { IsExact: true } => $"It is exact for the simulated figures: no {kindOfPlan} plan does better on them.",
            { Gap: 0 } => $"On the simulated figures no {kindOfPlan} plan is cheaper, but the front may lack others.",
            { Gap: { } gap } => $"It is not proved exact. On the simulated figures no {kindOfPlan} plan costs less "
                + $"than {Number(optimality.Bound)}, which is {Percent(gap)} below the cheapest that was found.",
            _ => "It is not proved exact, and no bound on the cost is known.",
        };

    private TableBlock CostTable() =>
        TableOfPlans(
            "What each plan costs in a period",
            new Column("Cost", plan => Interval(plan.Cost)),
            new Column(hasCrews ? "Machines, hiring" : "Machines", plan =>
                Number(plan.Evaluation.Cost.Investment + plan.Evaluation.Cost.Salvage)
            ),
            new Column("Operating", plan => Number(plan.Evaluation.Cost.Operating)),
            new Column("Shortage", plan => Number(plan.Evaluation.Cost.Shortage)),
            new Column("Worst future", plan => Number(plan.Evaluation.WorstCost))
        );

    private TableBlock RiskTable() =>
        TableOfPlans(
            study.Quality is null
                ? "Each plan's risk of a shortfall"
                : "Each plan's risk of a shortfall, and its quality",
            new Column("Risk", plan => Percent(plan.Evaluation.ShortfallRisk)),
            new Column("Quality", plan => study.Quality is null ? None : Interval(plan.Quality)),
            new Column("Flexible", plan => describer.FlexibleShare(plan.Plan) is { } share ? Percent(share) : None),
            new Column("Cost, hedged", plan => Interval(plan.Hedged?.Cost)),
            new Column("Risk, hedged", plan => plan.Hedged is { } run ? Percent(run.Evaluation.ShortfallRisk) : None)
        );

    private TableBlock TableOfPlans(string title, params Column[] allColumns)
    {
        // A column that is empty for one plan does not apply to this study.
        var columns = allColumns.Where(column => column.Cell(result.Front[0]) != None).ToList();

        var rows = new List<string[]>();
        foreach (var plan in AllPlans())
            rows.Add([plan.Name, .. columns.Select(column => column.Cell(plan.Appraisal))]);

        return new TableBlock(title, ["Plan", .. columns.Select(column => column.Heading)], rows);
    }

    private string DrawFront()
    {
        var front = ToPoints("The front", result.Front);
        var givenPlans = result.GivenPlans.Select(given => ToPoints(given.Key, [given.Value]));
        return Plots.Fitted([front, .. givenPlans], [], "Expected cost, thousands", "Variation, %");
    }

    private static Points ToPoints(string name, List<PlanAppraisal> plans)
    {
        var costsInThousands = plans.Select(plan => plan.Cost.Mean / 1e3);
        var variationsInPercent = plans.Select(plan => 100 * plan.Quality.Mean);
        return new Points(name, [.. costsInThousands], [.. variationsInPercent]);
    }

    private TableBlock ChosenMachinesTable()
    {
        var periods = describer.PositionsByPeriod(result.ChosenPlan);
        var rows = new List<string[]>();
        foreach (var (index, type) in study.Types.Index())
            rows.Add([type.Id, $"{type.Owned}", .. periods.Select(positions => CountAndTrade(positions[index]))]);

        var contents = hasCrews
            ? "machines and crews in each period, and what to change at its start"
            : "machines in each period, and what to buy and sell at its start";
        var title = $"Plan {result.ChosenNumber}: {contents}";
        return new TableBlock(title, ["Type", "Owned", .. PeriodHeadings()], rows);
    }

    private TableBlock ChosenBuffersTable()
    {
        var nodes = study.Demand.Nodes;
        var likeliestNodes = Enumerable
            .Range(0, nodes.Count)
            .Where(node => nodes[node].HasDemand)
            .GroupBy(node => nodes[node].Period)
            .Select(period => period.MaxBy(node => nodes[node].Probability))
            .ToList();

        var rows = new List<string[]>();
        foreach (var (index, station) in result.Evaluator.PlantEvaluator.SizedStations.Index())
            rows.Add([station.Id, .. likeliestNodes.Select(node => $"{result.ChosenBuffersAt(node)[index]}")]);

        var headings = likeliestNodes.Select(node => PeriodHeading(nodes[node].Period));
        return new TableBlock("Its buffers, under each period's likeliest demand", ["In front of", .. headings], rows);
    }

    private TableBlock MarginalValuesTable()
    {
        var sizesBuffers = study.Operating.SizesBuffers;
        string[] headings = sizesBuffers
            ? ["Type", "Operating", "Operating, buffers as they were", "With its price"]
            : ["Type", "Operating", "With its price"];

        var addition = hasCrews ? "machine or crew member" : "machine";
        var title = $"One {addition} more in plan {result.ChosenNumber}: the change in cost";
        return new TableBlock(title, headings, result.MarginalValues.ConvertAll(Row));

        string[] Row(MarginalValue value) =>
            sizesBuffers
                ? [value.Type.Id, Interval(value.Operating), Interval(value.OperatingAsSized), Interval(value.Total)]
                : [value.Type.Id, Interval(value.Operating), Interval(value.Total)];
    }

    private static TextBlock AdaptiveSaving(AdaptivePlan plan) =>
        new(
            $"If later purchases wait for the demand seen so far, the cost is {Interval(plan.Cost)}: "
                + $"{Interval(plan.Saving)} less than with the best fixed plan. "
                + $"Search: {NameOf(plan.Optimality.Search)}. {DescribeProof(plan.Optimality, "adaptive")}"
        );

    private TableBlock AdaptiveTradesTable(AdaptivePlan plan)
    {
        var rows = new List<string[]>();
        foreach (var decision in plan.Decisions)
            rows.Add([describer.DemandSeenBefore(decision), Trades(describer.Positions(plan, decision))]);

        return new TableBlock(null, ["After", "Buy and sell"], rows, IsText: true);
    }

    private TableBlock TradesTable()
    {
        var rows = new List<string[]>();
        foreach (var plan in AllPlans())
            rows.Add([plan.Name, .. describer.PositionsByPeriod(plan.Appraisal.Plan).Select(Trades)]);

        return new TableBlock("What each plan buys and sells", ["Plan", .. PeriodHeadings()], rows, IsText: true);
    }

    private IEnumerable<string> PeriodHeadings() => Enumerable.Range(0, study.Demand.Periods).Select(PeriodHeading);

    private static string PeriodHeading(int period) => $"Period {period + 1}";

    private static string CountAndTrade(TypePosition position) =>
        position.Change == 0 ? $"{position.Count}" : $"{position.Count} ({position.Verb} {Math.Abs(position.Change)})";

    /// <summary>What a decision buys and sells, such as "+2 × Lathe, −1 × Mill".</summary>
    private static string Trades(TypePosition[] positions)
    {
        // The spaces within a trade do not break, so a line never ends between a count and its type.
        var trades = positions
            .Where(position => position.Change != 0)
            .Select(position => $"{position.Change:+0;−0}\u00A0×\u00A0{position.TypeId}");
        return string.Join(", ", trades.DefaultIfEmpty(None));
    }

    /// <summary>A plan with the name of its row.</summary>
    private sealed record NamedPlan(string Name, PlanAppraisal Appraisal);

    /// <summary>A column of the summary.</summary>
    private sealed record Column(string Heading, Func<PlanAppraisal, string> Cell);
}
