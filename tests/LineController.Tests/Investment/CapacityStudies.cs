using LineController.Planning.Investment;
using LineController.Planning.Investment.Evaluation;

namespace LineController.Tests.Investment;

/// <summary>The lines and studies that the tests of the capacity planner share, and ways to load them.</summary>
internal static class CapacityStudies
{
    public const string OneStation = """
        line: shop
        control: {policy: push}
        machines: [{id: S, cycleTime: 6}]
        products: [{id: A, route: [S]}]
        """;

    public const string TwoStations = """
        line: shop
        control: {policy: push}
        machines: [{id: S, cycleTime: 6}, {id: T, cycleTime: 6}]
        products: [{id: A}, {id: B}]
        """;

    /// <summary>
    /// A study of <see cref="TwoStations"/>, where the flexible machines are dearer but more precise.
    /// </summary>
    public const string DedicatedOrFlexible = """
        period: 100h
        finance: {interest: 10%, keeps: 50%, ageing: 10%}
        costs: {shortage: 40}
        operations: {parts: 40, replications: 2}
        catalogue:
          - {id: SA, station: S, products: [A], cycleTime: 6, price: 5000, runningCost: 10/h, tolerance: 0.9, most: 2}
          - {id: SB, station: S, products: [B], cycleTime: 7, price: 6000, runningCost: 12/h, tolerance: 0.6, most: 2}
          - {id: SF, station: S, setup: 2, cycleTime: 8, price: 12000, runningCost: 20/h, tolerance: 0.2, most: 3}
          - {id: TA, station: T, products: [A], cycleTime: 5, price: 4000, runningCost: 5/h, tolerance: 0.5, most: 1}
          - {id: TF, station: T, setup: 1, cycleTime: 6, price: 9000, runningCost: 9/h, tolerance: 0.1, most: 3}
        demand:
          tree: [{A: 900, B: 500, then: [{probability: 0.5, A: 1200, B: 600}, {probability: 0.5, A: 300, B: 1500}]}]
        quality:
          parameters: {x: {station: S, nominal: 10}, y: {station: T, nominal: 5}}
          responses: [{name: power, formula: 100 + 3 * x - y^2 / 2}]
        """;

    public const string CutAndPack = """
        line: waiting
        control: {policy: push}
        machines: [{id: Cut, cycleTime: 6}, {id: Pack, cycleTime: 2}]
        products: [{id: A}]
        """;

    /// <summary>
    /// A study of <see cref="CutAndPack"/>. After a high demand, a fast machine pays only together with a second Pack.
    /// </summary>
    public const string WorthWaiting = """
        period: 1000h
        catalogue:
          - {id: Cut, price: 100000, runningCost: 20/h, most: 3}
          - {id: Fast, station: Cut, cycleTime: 2.4, price: 230000, runningCost: 50/h, most: 2}
          - {id: Pack, price: 40000, runningCost: 10/h, most: 2}
        finance: {interest: 10%, keeps: 70%}
        costs: {shortage: 25}
        demand:
          tree:
            - {probability: 60%, A: 8000, then: [{probability: 70%, A: 9000}, {probability: 30%, A: 14000}]}
            - {probability: 40%, A: 18000, then: [{probability: 50%, A: 24000}, {probability: 50%, A: 42000}]}
        """;

    public static InvestmentEvaluator EvaluatorFor(CapacityStudy study, bool isAdaptive = false) =>
        new(new PlantEvaluator(study, seed: 1), threads: 2, isAdaptive);

    public static CapacityStudy LoadExample(string name) =>
        CapacityStudyReader.Load(Repository.Path("config", "studies", name), [], []);

    /// <summary>Writes a line and a study of it, and returns the study's path.</summary>
    public static string WriteStudy(TempFolder folder, string line, string study)
    {
        folder.Write("line.yaml", line);
        return folder.Write("study.yaml", $"study: capacity\nline: line.yaml\n{study}");
    }

    public static CapacityStudy LoadStudy(TempFolder folder, string line, string study) =>
        CapacityStudyReader.Load(WriteStudy(folder, line, study), [], []);

    public static CapacityStudy LoadStudy(string line, string study)
    {
        using var folder = new TempFolder();
        return LoadStudy(folder, line, study);
    }
}
