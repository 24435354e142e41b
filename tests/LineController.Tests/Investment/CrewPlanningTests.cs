using System.Net;
using LineController.Planning.Investment.Optimisation;
using static LineController.Tests.Investment.CapacityStudies;

namespace LineController.Tests.Investment;

public sealed class CrewPlanningTests : IDisposable
{
    // A machine makes 1,000 parts in 100 hours, and an operator can keep two of them going.
    private const string TendedLine = """
        line: shop
        control: {policy: push}
        crews: [{id: operators, size: 1}]
        machines: [{id: S, cycleTime: 6, operatedBy: operators, operatorTime: 3}]
        products: [{id: A}]
        """;

    private const string GrowingDemand = """
        period: 100h
        costs: {shortage: 50}
        catalogue:
          - {id: operators, price: 300, runningCost: 10/h, owned: 1, most: 3}
          - {id: S, price: 1000, most: 3}
        demand: {tree: [{A: 1900, then: [{A: 2900, then: [{A: 0}]}]}]}
        plans: {lean: [[1, 2], [1, 3], [1, 1]]}
        """;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_crew_is_paid_while_idle_does_not_age_and_brings_in_nothing_when_it_goes()
    {
        var study = LoadStudy(TendedLine, $"{GrowingDemand}\nfinance: {{keeps: 100%, ageing: 50%}}");

        var evaluation = EvaluatorFor(study).Evaluate([1, 2, 2, 3, 1, 1]);

        // The machines are sold for what they cost. That leaves one hiring, and four periods' pay.
        Assert.Equal((300 + 4 * 1_000) / 3.0, evaluation.Cost.Total, 1e-6);
        Assert.Equal(300 + 3 * 1_000, evaluation.Outlay);
    }

    [Fact]
    public void A_crew_that_no_machine_calls_on_is_released()
    {
        var study = LoadStudy(
            TendedLine,
            """
            period: 100h
            costs: {shortage: 50}
            catalogue:
              - {id: S, price: 1000, most: 1}
              - {id: Robot, station: S, cycleTime: 6, price: 1500, most: 1}
              - {id: operators, price: 0, runningCost: 10/h, owned: 1, most: 1}
            demand: {tree: [{A: 900}]}
            """
        );

        var best = new CapacitySearch(EvaluatorFor(study)).Enumerate().Single();

        Assert.Equal([0, 1, 0], best.Plan);
        Assert.Empty(study.PlantWith(best.Plan).Crews);
    }

    // Two machines and one operator are each 95% busy. A third machine brings their load down, but not the operator's.
    [Theory]
    [InlineData("96%", 1, 2)]
    [InlineData("90%", 2, 3)]
    public void The_limit_on_utilisation_holds_for_crews(string limit, int operators, int machines)
    {
        var onePeriod = GrowingDemand[..GrowingDemand.IndexOf("demand:", StringComparison.Ordinal)];
        var study = LoadStudy(
            TendedLine,
            onePeriod + $"demand: {{tree: [{{A: 1900}}]}}\nlimits: {{utilisation: {limit}}}"
        );

        var best = new CapacitySearch(EvaluatorFor(study)).Enumerate().Single();

        Assert.Equal([operators, machines], best.Plan);
    }

    [Theory]
    [InlineData("id: operators", "id: operator", "study.yaml:6: The line has no machine or crew 'operator'.")]
    [InlineData("owned: 1,", "owned: 1, age: 2,", "age")]
    [InlineData("owned: 1, most: 3", "most: 0", "study.yaml:6: most is '0'")]
    [InlineData("id: S, price: 1000", "id: operators, price: 1000", "study.yaml:7:")]
    [InlineData("[1, 3]", "[0, 3]", "study.yaml:9: In some period machines call on operators, which has nobody.")]
    public void A_crew_that_makes_no_sense_is_refused(string right, string wrong, string message)
    {
        var refusal = Assert.Throws<InputException>(() => LoadStudy(TendedLine, GrowingDemand.Replace(right, wrong)));

        Assert.Contains(message, refusal.Message);
    }

    [Fact]
    [Trait("Tier", "Slow")]
    public async Task A_second_operator_is_hired_for_the_third_machine_and_released_after_it()
    {
        var study = WriteStudy(folder, TendedLine, GrowingDemand);
        string[] outputs = ["--json", "--out", folder["peak.yaml"], "--period", "2", "--report", folder["r.html"]];

        using var run = await Child.RunLinectl(["plan", "capacity", study, .. outputs]);

        var plan = run.Json["front"]![0]!;
        Assert.Equal((3 * 1_000 + 300 + 4 * 1_000) / 3.0, plan.Number("cost"), 1e-6);
        Assert.Equal(1, plan["periods"]![1]!.Number("hire.operators"));
        Assert.Equal(1, plan["periods"]![2]!.Number("release.operators"));
        Assert.Null(plan["periods"]![1]!["machines"]!["operators"]);
        Assert.Equal(1_000 + 300 / 3.0, run.Json.Number("marginalValues.operators.total.mean"), 1e-6);

        // One operator can load only 2,000 of the 2,900 parts.
        Assert.Equal(900, run.Json.Number("plans.lean.expectedShortage"), 5.0);
        Assert.Equal([new Crew("operators", 2)], LineFile.Load(folder["peak.yaml"]).Plant.Crews);
        Assert.Contains("buy 1 × S and hire 1 × operators", WebUtility.HtmlDecode(File.ReadAllText(folder["r.html"])));
    }
}
