using System.Globalization;
using LineController.Planning.Investment;

namespace LineController.Tests.Investment;

/// <summary>
/// Draws a study of two stations whose limits can be kept, and whose adaptive plans can all be tried.
/// </summary>
internal sealed class RandomCapacityStudy(int seed)
{
    private const double MostPlans = 20_000;

    // How many branches each period's nodes have, from the start on.
    private static readonly int[][] Shapes =
    [
        [2, 2],
        [3, 2],
        [1, 2, 2],
        [2, 1, 2],
        [2, 2, 1],
        [1, 1, 2, 2],
    ];

    private readonly Random random = new(seed);

    // The seeds take these in turn, so that a few studies cover them all, alone and together.
    private bool HasCrew => seed % 3 == 0;

    private bool HasBudget => seed % 4 is 1 or 2;

    private bool LimitsRisk => seed % 5 is 1 or 3;

    private bool LimitsUtilisation => seed % 7 == 4;

    public CapacityStudy Draw()
    {
        while (true)
        {
            var study = CapacityStudies.LoadStudy(Line(), Study(Shapes[random.Next(Shapes.Length)]));
            var decisions = study.Demand.Nodes.DistinctBy(node => node.Parent).Count();
            var configurations = CapacityBruteForce.ConfigurationsOf(study).Count;
            var isOfRightSize = configurations >= 4 && Math.Pow(configurations, decisions) <= MostPlans;
            if (isOfRightSize && HasFixedPlan(study))
                return study;
        }
    }

    private static bool HasFixedPlan(CapacityStudy study) =>
        double.IsFinite(new CapacityBruteForce(CapacityStudies.EvaluatorFor(study)).LeastCost(isAdaptive: false));

    private string Line()
    {
        var failures = Pick("", ", mttf: 100, mttr: 10");
        var tending = HasCrew ? $", operatedBy: hands, operatorTime: {Pick(3, 4, 6)}" : "";
        return $$"""
            line: shop
            control: {policy: push}
            crews: [{id: hands, size: 1}]
            machines:
              - {id: S, cycleTime: 6{{failures}}{{tending}}}
              - {id: T, cycleTime: {{Pick(1, 2, 3)}}}
            products: [{id: A}]
            """;
    }

    private string Study(int[] shape)
    {
        List<string> catalogue = [Machine("S", most: Pick(2, 3, 4)), Machine("T", most: Pick(1, 2))];
        if (random.Next(2) == 0)
            catalogue.Add(Machine($"Fast, station: S, cycleTime: {Pick(3, 4)}", most: 1));
        if (HasCrew)
        {
            var pay = $"price: {random.Next(3_000)}, runningCost: {random.Next(20)}/h";
            catalogue.Add($"{{id: hands, {pay}, owned: {Pick(0, 1, 2)}, most: 2}}");
        }

        List<string> limits = ["confidence: 90%"];
        if (LimitsRisk)
            limits.Add($"shortfallRisk: {Pick(10, 25, 50)}%");
        if (LimitsUtilisation)
            limits.Add($"utilisation: {Pick(90, 100)}%");

        return $$"""
            period: 100h
            finance: {interest: {{Pick(0, 5, 20)}}%, keeps: {{Pick(0, 50, 70, 90)}}%, ageing: {{Pick(0, 15, 60)}}%}
            costs: {shortage: {{(LimitsRisk ? Pick(0, 2, 10) : Pick(15, 40, 100))}}}
            operations: {parts: 40, replications: 2, precision: 20%}
            catalogue: [{{string.Join(", ", catalogue)}}]
            demand: {tree: {{Branches(shape, partsBefore: 1_100)}}}
            limits: { {{string.Join(", ", limits)}} }
            {{(HasBudget ? $"budget: {random.Next(2_000, 14_000)}" : "")}}
            """;
    }

    private string Machine(string id, int most)
    {
        var costs = $"price: {random.Next(2_000, 8_000)}, runningCost: {random.Next(30)}/h";
        return $"{{id: {id}, {costs}, owned: {Pick(0, 0, 1, 2)}, age: {Pick(0, 1, 4)}, most: {most}}}";
    }

    private string Branches(int[] shape, int partsBefore)
    {
        var weights = Enumerable.Range(0, shape[0]).Select(_ => random.Next(1, 6)).ToList();
        var branches = weights.Select((weight, i) => Branch((double)weight / weights.Sum(), Parts(i), shape[1..]));
        return $"[{string.Join(", ", branches)}]";

        // The first branch falls and the others rise, so that each period says something of the next.
        int Parts(int branch) => partsBefore * (branch == 0 ? random.Next(50, 110) : random.Next(120, 190)) / 100;
    }

    private string Branch(double probability, int usualParts, int[] laterShape)
    {
        var parts = random.Next(15) == 0 ? 0 : usualParts;
        var later = laterShape.Length == 0 ? "" : $", then: {Branches(laterShape, usualParts)}";
        return $"{{probability: {probability.ToString("0.####", CultureInfo.InvariantCulture)}, A: {parts}{later}}}";
    }

    private T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];
}
