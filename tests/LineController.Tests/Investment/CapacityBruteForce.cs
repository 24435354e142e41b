using LineController.Planning.Investment;
using LineController.Planning.Investment.Evaluation;

namespace LineController.Tests.Investment;

/// <summary>
/// Tries every plan of a study of one product, and follows each machine's cash flows through each scenario. It takes
/// only the twin's figures for single periods from the planner.
/// </summary>
internal sealed class CapacityBruteForce
{
    private readonly CapacityStudy study;
    private readonly IReadOnlyList<DemandNode> nodes;
    private readonly List<int[]> configurations;

    // By configuration and then by node.
    private readonly PeriodOutcome[][] outcomes;

    public CapacityBruteForce(InvestmentEvaluator evaluator)
    {
        study = evaluator.Study;
        nodes = study.Demand.Nodes;
        configurations = ConfigurationsOf(study);
        outcomes =
        [
            .. configurations.Select(counts => nodes.Select(node => evaluator.OutcomeOf(counts, node)).ToArray()),
        ];
    }

    /// <summary>Those with a machine at each station, and with an operator if a machine needs one.</summary>
    public static List<int[]> ConfigurationsOf(CapacityStudy study)
    {
        return [.. Odometer([.. study.Types.Select(type => type.MaxCount + 1)]).Where(CanRun)];

        bool CanRun(int[] counts)
        {
            var present = study.Types.Where((_, type) => counts[type] > 0).ToList();
            var machines = present.OfType<MachineType>().ToList();
            var hasEachStation = machines.DistinctBy(type => type.Station).Count() == study.Plant.Stations.Count;
            var needsOperator = machines.Exists(type => type.Machine.OperatedBy is not null);
            return hasEachStation && (!needsOperator || present.Exists(type => type is CrewType));
        }
    }

    /// <summary>The least expected cost per period. It is infinite if no plan keeps the limits.</summary>
    public double LeastCost(bool isAdaptive)
    {
        // Nodes get the same machines if the same is known when they are chosen.
        var known = nodes.Select(node => isAdaptive ? node.Parent : node.Period).ToList();
        var decisions = known.Distinct().ToList();
        var decisionByNode = known.ConvertAll(decisions.IndexOf);

        var plans = Odometer([.. decisions.Select(_ => configurations.Count)]);
        return plans.Min(plan => ExpectedCost([.. decisionByNode.Select(decision => plan[decision])]));
    }

    private static IEnumerable<int[]> Odometer(int[] bases)
    {
        var total = bases.Aggregate(1, (product, size) => product * size);
        for (var number = 0; number < total; number++)
        {
            var digits = new int[bases.Length];
            var rest = number;
            for (var i = 0; i < bases.Length; i++)
                rest = Math.DivRem(rest, bases[i], out digits[i]);

            yield return digits;
        }
    }

    /// <param name="chosen">By node: the index of its configuration.</param>
    private double ExpectedCost(int[] chosen)
    {
        var presentValue = 0.0;
        var risk = 0.0;
        foreach (var scenario in study.Demand.Scenarios)
        {
            var probability = nodes[scenario[^1]].Probability;
            presentValue += probability * PresentValue(scenario, chosen);
            if (scenario.Any(node => outcomes[chosen[node]][node].Overrun > 0))
                risk += probability;
        }

        var valueOfOneEachPeriod = Enumerable.Range(1, study.Demand.Periods).Sum(Discount);
        return risk > study.Limits.ShortfallRisk + 1e-9 ? double.PositiveInfinity : presentValue / valueOfOneEachPeriod;
    }

    private double PresentValue(int[] scenario, int[] chosen)
    {
        var agesByType = study.Types.Select(type => Enumerable.Repeat(type.Age, type.Owned).ToList()).ToList();
        var value = ResaleValue(agesByType);
        var spent = 0.0;
        foreach (var (period, node) in scenario.Index())
        {
            var outcome = outcomes[chosen[node]][node];
            if (outcome.Utilisation > study.Limits.Utilisation + 1e-12)
                return double.PositiveInfinity;

            value += Discount(period + 1) * (outcome.OtherCost + study.CostRates.Shortage * outcome.Shortage);
            foreach (var (index, type) in study.Types.Index())
            {
                var ages = agesByType[index];
                var count = configurations[chosen[node]][index];
                for (; ages.Count > count; ages.RemoveAt(0))
                    value -= Discount(period) * ResaleValue(type, ages[0]);
                for (; ages.Count < count; ages.Add(0))
                {
                    value += Discount(period) * type.Price;
                    spent += type.Price;
                }

                value += Discount(period + 1) * RunningCost(type, ages, outcome.RunningCosts[index]);
                agesByType[index] = ages.ConvertAll(age => age + 1);
            }
        }

        value -= Discount(scenario.Length) * ResaleValue(agesByType);
        return spent > study.Limits.Budget ? double.PositiveInfinity : value;
    }

    private double RunningCost(CatalogueEntry type, List<int> ages, double costIfNew) =>
        type is CrewType
            ? ages.Count * type.RunningCost * study.PeriodLength
            : ages.Sum(age => costIfNew / ages.Count * Math.Pow(1 + study.Finance.Ageing, age));

    private double ResaleValue(List<List<int>> agesByType) =>
        study.Types.Zip(agesByType, (type, ages) => ages.Sum(age => ResaleValue(type, age))).Sum();

    private double ResaleValue(CatalogueEntry type, int age) =>
        type is CrewType ? 0 : type.Price * Math.Pow(study.Finance.RetainedValue, age);

    private double Discount(int periods) => 1 / Math.Pow(1 + study.Finance.Interest, periods);
}
