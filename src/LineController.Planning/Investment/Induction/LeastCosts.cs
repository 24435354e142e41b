namespace LineController.Planning.Investment.Induction;

/// <summary>Finds the least that an option can cost, whenever its machines were bought.</summary>
internal sealed class LeastCosts(CapacityStudy study)
{
    private readonly AgeProfile[] owned = AgeProfile.OfOwned(study);

    // By type and then by period: a machine that was new in the first period, and one that was owned before it.
    private readonly AgeCost[][] ofBought = [.. study.Types.Select(type => CostsFromAge(study, type, 0))];
    private readonly AgeCost[][] ofOwned = [.. study.Types.Select(type => CostsFromAge(study, type, type.Age))];

    /// <summary>An older machine loses less value but costs more to run. Each is given the age that suits it.</summary>
    public double Of(DecisionOption option, int period)
    {
        if (period == 0)
            return option.CostAfter(owned);

        var cost = option.OtherCost;
        foreach (var (type, count) in option.Counts.Index().Where(entry => entry.Item > 0))
        {
            var runningCost = option.RunningCosts[type] / count;
            var leastIfBought = ofBought[type].Take(period + 1).Min(CostOfOne);
            var leastIfOwned = Math.Min(CostOfOne(ofOwned[type][period]), leastIfBought);
            var mostOwned = Math.Min(count, study.Types[type].Owned);
            cost += mostOwned * leastIfOwned + (count - mostOwned) * leastIfBought;

            double CostOfOne(AgeCost age) => option.CapitalWeight * age.ValueLost + runningCost * age.AgeingFactor;
        }
        return cost;
    }

    private static AgeCost[] CostsFromAge(CapacityStudy study, CatalogueEntry type, int firstAge)
    {
        var finance = study.Finance;
        var ages = Enumerable.Range(firstAge, study.Demand.Periods);
        return [.. ages.Select(age => new AgeCost(type.ValueLost(finance, age), type.AgeingFactor(finance, age)))];
    }

    /// <summary>What its age does to one machine's costs in a period.</summary>
    private sealed record AgeCost(double ValueLost, double AgeingFactor);
}
