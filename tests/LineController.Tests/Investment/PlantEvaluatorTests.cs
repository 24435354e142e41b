using LineController.Planning.Investment;
using LineController.Planning.Investment.Evaluation;
using static LineController.Tests.Investment.CapacityStudies;

namespace LineController.Tests.Investment;

public sealed class PlantEvaluatorTests
{
    private const string FourRandomMachines = """
        line: shop
        control: {policy: push}
        machines:
          - {id: M0, cycleTime: {distribution: exponential, mean: 5}}
          - {id: M1, cycleTime: {distribution: exponential, mean: 6}}
          - {id: M2, cycleTime: {distribution: exponential, mean: 4}}
          - {id: M3, cycleTime: {distribution: exponential, mean: 5.5}}
        products: [{id: A}, {id: B, route: [M0, M2, M3]}]
        """;

    private static readonly int[] OneOfEachRamosType = [1, 1, 1, 1, 1, 1];

    [Theory]
    [Trait("Tier", "Slow")]
    [InlineData(0.3, "levelled")]
    [InlineData(1, "batched")]
    [InlineData(3, "levelled")]
    public void Hooke_and_Jeeves_come_within_2_percent_of_the_best_buffers(double placeCost, string schedule)
    {
        var study = LoadStudy(
            FourRandomMachines,
            $$"""
            period: 100h
            costs: {shortage: 1, place: {{placeCost}}/h}
            operations: {mostPlaces: 9, schedule: {{schedule}}}
            catalogue:
              - {id: M0, price: 1, runningCost: 30/h}
              - {id: M1, price: 1, runningCost: 30/h}
              - {id: M2, price: 1, runningCost: 30/h}
              - {id: M3, price: 1, runningCost: 30/h}
            demand: {tree: [{A: 50, B: 20}]}
            """
        );
        int[] counts = [1, 1, 1, 1];
        double[] demand = [50, 20];

        var chosenBuffers = new PlantEvaluator(study, seed: 1).Evaluate(counts, demand).Buffers;

        var referee = new PlantEvaluator(study, seed: 2, replications: 30);
        var allBuffers = Combinations.CartesianProduct(Enumerable.Repeat(Enumerable.Range(0, 10), 3));
        Assert.InRange(MeanCost(chosenBuffers) / allBuffers.Min(MeanCost), 1, 1.02);

        double MeanCost(int[] buffers) =>
            referee.Evaluate(counts, demand, buffers).Runs.Average(run => referee.OperatingCost(run, buffers));
    }

    [Fact]
    public void Ramoss_remarks_come_out_as_the_docs_say()
    {
        const int M1 = 0;
        const int M4 = 3;
        var study = LoadExample("ramos.yaml");
        var baseline = new PlantEvaluator(study, seed: 1).Evaluate(OneOfEachRamosType, [100, 100]);
        var baselineCost = Cost(study, OneOfEachRamosType);

        var withOneMore = Enumerable.Range(0, study.Types.Count).Select(WithSecondMachine).ToList();
        var resized = withOneMore.ConvertAll(counts => Change(Cost(study, counts)));
        var asSized = withOneMore.ConvertAll(counts => Change(Cost(study, counts, baseline.Buffers)));
        var levelledStudy = study with { Operating = study.Operating with { Schedule = Schedule.Levelled } };
        var levelled = Change(Cost(levelledStudy, OneOfEachRamosType));
        var faster = Change(Cost(WithTwiceTheSpeed(study, M4), OneOfEachRamosType));
        var doubledDemand = Change(Cost(study, OneOfEachRamosType, partsOfEach: 200));

        Assert.Equal(12_070, baseline.Runs[0].Makespan);
        Assert.All(resized.Zip(asSized), pair => Assert.True(pair.First <= pair.Second + 1e-9));
        Assert.Equal(-11.0, InPercent(resized[M4]));
        Assert.Equal(6.4, InPercent(asSized[M4]));
        Assert.Equal(10.3, InPercent(resized[M1]));
        Assert.Equal(11.1, InPercent(levelled));
        Assert.Equal(131.1, InPercent(doubledDemand));
        Assert.NotEqual(resized[M4], faster, 1e-4);

        double Change(double cost) => cost / baselineCost - 1;
    }

    private static double InPercent(double change) => Math.Round(100 * change, 1);

    private static int[] WithSecondMachine(int type)
    {
        int[] counts = [.. OneOfEachRamosType];
        counts[type] = 2;
        return counts;
    }

    /// <summary>Halves a type's cycle time of 60, and doubles its running cost.</summary>
    private static CapacityStudy WithTwiceTheSpeed(CapacityStudy study, int type)
    {
        var types = study.Types.ToArray();
        var slow = study.MachineTypeAt(type);
        var machine = slow.Machine with { CycleTime = new Distribution.Constant(30) };
        types[type] = slow with { Machine = machine, RunningCost = 2 * slow.RunningCost };
        return study with { Types = types };
    }

    private static double Cost(CapacityStudy study, int[] counts, int[]? buffers = null, double partsOfEach = 100)
    {
        var evaluator = new PlantEvaluator(study, seed: 1);
        var performance = evaluator.Evaluate(counts, [partsOfEach, partsOfEach], buffers);
        return evaluator.OperatingCost(performance.Runs[0], performance.Buffers);
    }
}
