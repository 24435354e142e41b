using LineController.Planning.Investment;
using LineController.Planning.Investment.Optimisation;

namespace LineController.Cli.Plans;

/// <summary>How many of one type a decision leaves, and how many it adds (above zero) or gives up.</summary>
internal sealed record TypePosition(CatalogueEntry Type, int Count, int Change)
{
    public string TypeId => Type.Id;

    public bool IsCrew => Type is CrewType;

    /// <summary>The word for the change, such as "buy" or "hire".</summary>
    public string Verb =>
        Change switch
        {
            > 0 when IsCrew => "hire",
            > 0 => "buy",
            _ when IsCrew => "release",
            _ => "sell",
        };
}

/// <summary>Puts capacity plans into the terms that both the report and the JSON use.</summary>
internal sealed class CapacityPlanDescriber(CapacityStudy study)
{
    private readonly int[] ownedCounts = [.. study.Types.Select(type => type.Owned)];

    /// <summary>The positions of a fixed plan, by period and then by type.</summary>
    public List<TypePosition[]> PositionsByPeriod(int[] plan)
    {
        var periods = new List<TypePosition[]>();
        var countsBefore = ownedCounts;
        foreach (var counts in study.SplitPlan(plan))
        {
            periods.Add(Positions(countsBefore, counts));
            countsBefore = counts;
        }
        return periods;
    }

    /// <summary>The positions of one decision of an adaptive plan, by type.</summary>
    public TypePosition[] Positions(AdaptivePlan plan, AdaptiveDecision decision)
    {
        if (decision.NodeBefore == DemandTree.Start)
            return Positions(ownedCounts, decision.Counts);

        var earlierNode = study.Demand.Nodes[decision.NodeBefore].Parent;
        var earlierDecision = plan.Decisions.First(other => other.NodeBefore == earlierNode);
        return Positions(earlierDecision.Counts, decision.Counts);
    }

    /// <summary>
    /// The share of a plan's machines that make more than one product, at the stations that could have a dedicated one.
    /// It is null if there is no such station.
    /// </summary>
    public double? FlexibleShare(int[] plan)
    {
        var dedicatedTypes = study.MachineTypes.Where(type => type.IsDedicated);
        var stationsWithChoice = dedicatedTypes.Select(type => type.Station).ToHashSet();
        if (stationsWithChoice.Count == 0)
            return null;

        var machines = 0;
        var flexibleMachines = 0;
        foreach (var (gene, count) in plan.Index())
        {
            var entry = study.Types[gene % study.Types.Count];
            if (entry is not MachineType type || !stationsWithChoice.Contains(type.Station))
                continue;

            machines += count;
            if (!type.IsDedicated)
                flexibleMachines += count;
        }
        return (double)flexibleMachines / machines;
    }

    /// <summary>The demand that has been seen before a decision, such as "A 900, B 500; A 1200, B 600".</summary>
    public string DemandSeenBefore(AdaptiveDecision decision)
    {
        if (decision.NodeBefore == DemandTree.Start)
            return "the start";

        return string.Join("; ", study.Demand.PathTo(decision.NodeBefore).Select(DemandAt));
    }

    private string DemandAt(int node)
    {
        var demand = study.Demand.Nodes[node].Demand;
        return string.Join(", ", study.Plant.Products.Zip(demand, (product, parts) => $"{product.Id} {parts:0}"));
    }

    private TypePosition[] Positions(int[] countsBefore, int[] counts) =>
        [.. study.Types.Select((type, i) => new TypePosition(type, counts[i], counts[i] - countsBefore[i]))];
}
