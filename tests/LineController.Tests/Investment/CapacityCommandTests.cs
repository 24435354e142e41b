using static LineController.Tests.Investment.CapacityStudies;

namespace LineController.Tests.Investment;

[Trait("Tier", "Slow")]
public sealed class CapacityCommandTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    // The machine that is owned makes half of the demand, and one of the new type the rest.
    [Fact]
    public async Task A_new_type_can_stand_beside_the_machine_that_gives_its_station_its_name()
    {
        var study = WriteStudy(
            folder,
            OneStation,
            """
            period: 100h
            costs: {shortage: 7}
            catalogue:
              - {id: S, price: 1000, owned: 1, most: 1}
              - {id: New, station: S, cycleTime: 6min, price: 2000, most: 1}
            demand: {tree: [{A: 1900}]}
            """
        );

        using var run = await Child.RunLinectl("plan", "capacity", study, "--json", "--out", folder["chosen.yaml"]);

        Assert.Equal(3_000, run.Json["front"]![0]!.Number("cost"), 1.0);
        var exported = LineFile.Load(folder["chosen.yaml"]).Plant;
        Assert.Equal(["S-original", "New"], exported.Machines.Select(machine => machine.Id));
    }

    // The costs come from trying every plan with each machine working at its rate from the first minute. The twin's
    // line takes 6 minutes to fill, which loses up to 3 more parts where it falls short: at most 10 a period.
    [Fact]
    public async Task The_adaptive_plan_buys_two_machines_that_pay_only_together()
    {
        const double CostOfFilling = 10;

        using var run = await Child.RunLinectl(
            "plan",
            "capacity",
            WriteStudy(folder, CutAndPack, WorthWaiting),
            "--json"
        );

        Assert.Equal(163_571, run.Json["front"]![0]!.Number("cost"), CostOfFilling);
        Assert.Equal(138_962, run.Json.Number("adaptive.cost"), CostOfFilling);
        Assert.Equal(24_610, run.Json.Number("adaptive.saving.mean"), CostOfFilling);

        var decisions = run.Json["adaptive"]!["decisions"]!.AsArray();
        var afterHighDemand = decisions.Single(decision => (string)decision!["after"]! == "A 18000")!;
        Assert.Equal("""{"Cut":2,"Fast":1,"Pack":2}""", afterHighDemand["machines"]!.ToJsonString());
        foreach (var answer in new[] { run.Json, run.Json["adaptive"]! })
        {
            Assert.Equal("induction", (string)answer["search"]!);
            Assert.True((bool)answer["exact"]!);
            Assert.Equal(0, answer.Number("gap"));
        }
    }

    // A second machine costs 1,000, and saves 7,000 if the demand is high. The first period shows whether it will be.
    [Fact]
    public async Task Waiting_for_the_demand_is_worth_what_a_hand_calculation_says_and_a_plan_exports_as_a_line()
    {
        var study = WriteStudy(
            folder,
            OneStation,
            """
            period: 100h
            costs: {shortage: 7}
            catalogue: [{id: S, price: 1000, owned: 1, most: 3}]
            demand:
              tree:
                - {probability: 0.4, A: 900, then: [{A: 1990}]}
                - {probability: 0.6, A: 500, then: [{A: 500}]}
            """
        );
        string[] outputs = ["--json", "--out", folder["year2.yaml"], "--period", "2", "--report", folder["r.html"]];

        using var run = await Child.RunLinectl(["plan", "capacity", study, "--hedging", .. outputs]);

        var plan = run.Json["front"]!.AsArray().Single()!;
        Assert.Equal(1_000, plan.Number("cost"));
        Assert.Equal(0, plan.Number("quality"));
        Assert.Equal(1, plan["periods"]![1]!.Number("buy.S"));
        Assert.Equal(1_000, Math.Round(plan.Number("hedging.cost.mean")));
        Assert.Equal(0.6 * 1_000 / 2, Math.Round(run.Json.Number("adaptive.saving.mean"), 6));
        Assert.Equal(2, LineFile.Load(folder["year2.yaml"]).Plant.Machines.Single().Servers);
    }
}
