using LineController.Planning.Buffers;
using LineController.Planning.Buffers.Analysis;
using static LineController.Tests.Buffers.SerialLines;

namespace LineController.Tests.Buffers;

/// <summary>The decomposition and the exact chain, against closed forms, each other and the twin.</summary>
public class DecompositionTests
{
    private const string Case8Machine = "cycleTime: 1, mttf: 10, mttr: 3.333333";

    // The parts between two exponential machines are an M/M/1 queue with room for this many.
    [Theory]
    [InlineData(1, 1, 0)]
    [InlineData(1, 1, 300)]
    [InlineData(0.8, 1, 5)]
    [InlineData(3, 1, 2_000)]
    [InlineData(1, 3, 2_000)]
    public void Two_reliable_exponential_machines_are_a_finite_queue(double firstMean, double secondMean, int places)
    {
        var plant = Parse("", Exponential(firstMean), Exponential(secondMean));
        var ratio = Math.Min(firstMean, secondMean) / Math.Max(firstMean, secondMean);
        var slowerIsIdle = Math.Pow(ratio, places + 2) / Enumerable.Range(0, places + 3).Sum(n => Math.Pow(ratio, n));
        var expected = (1 - slowerIsIdle) / Math.Max(firstMean, secondMean);

        Assert.Equal(expected, ByDecomposition(plant, places), 1e-10);
        Assert.Equal(expected, ByChain(plant, places), 1e-10);
    }

    [Fact]
    public void On_two_machines_that_fail_it_equals_the_exact_chain()
    {
        var random = new Random(1);
        for (var line = 0; line < 200; line++)
        {
            var plant = Parse(line % 2 == 0 ? Before : "", RandomMachine(), RandomMachine());
            var places = random.Next(line % 3 == 0 ? 3 : 80);

            Assert.Equal(ByChain(plant, places), ByDecomposition(plant, places), 1e-9);
        }

        string RandomMachine()
        {
            var failures = random.Next(4) == 0 ? "" : $", mttf: {random.Next(2, 200)}, mttr: {random.Next(1, 30)}";
            return Exponential(0.5 + random.NextDouble()) + failures;
        }
    }

    // The fluid model of two like machines: by Dubois and Forestier while they work, by Li and Meerkov on the calendar.
    [Theory]
    [InlineData(0)]
    [InlineData(7)]
    [InlineData(400)]
    public void Constant_cycle_times_give_the_fluid_model(int places)
    {
        const double Failure = 0.01;
        const double Repair = 0.1;
        const double DownPerUp = Failure / Repair;
        var machines = Like(2, "cycleTime: 1, mttf: 100, mttr: 10");
        var space = Repair * places * (1 + DownPerUp);
        var whileWorking = (2 + space) / (2 * (1 + 2 * DownPerUp) + space * (1 + DownPerUp));
        var availability = 1 / (1 + DownPerUp);
        var onCalendar = availability * (1 - (1 - availability) / (1 + (Failure + Repair) * places / 2));

        Assert.Equal(whileWorking, ByDecomposition(Parse("", machines), places), 1e-3);
        Assert.Equal(onCalendar, ByDecomposition(Parse(Calendar, machines), places), 1e-3);
    }

    // Both figures are from chains that were solved outside this project.
    [Theory]
    [InlineData(1, 1, 0, 0, 0.564103)]
    [InlineData(6, 7, 11, 7, 5.77612)]
    public void The_chain_of_three_machines_has_its_known_throughput(
        double firstRate,
        double otherRate,
        int second,
        int third,
        double expected
    )
    {
        var plant = Parse("", [Exponential(1 / firstRate), .. Like(2, Exponential(1 / otherRate))]);

        Assert.Equal(expected, ByChain(plant, second, third), 1e-5);
    }

    [Theory]
    [InlineData("")]
    [InlineData(Before)]
    public void The_chain_of_four_machines_that_fail_agrees_with_the_twin(string blocking)
    {
        var plant = Parse(
            blocking,
            Exponential(1) + ", mttf: 20, mttr: 4",
            Exponential(0.7),
            Exponential(0.9) + ", mttf: 9, mttr: 2",
            Exponential(1.1)
        );

        Check.Agrees(ByChain(plant, 2, 0, 3), OnTwin(plant, [2, 0, 3], horizon: 200_000), widest: 0.003);
    }

    // The places are the optima and the upper bounds of Alfieri and Matta's two experiments.
    [Theory]
    [InlineData(0.4, 0.5, 0.2, 3, 1)]
    [InlineData(0.4, 0.5, 0.2, 7, 5)]
    [InlineData(0.1429, 0.1429, 0.1667, 4, 6)]
    [InlineData(0.1429, 0.1429, 0.1667, 14, 14)]
    public void On_Alfieri_and_Mattas_lines_it_is_within_2_percent_of_the_twin(
        double first,
        double second,
        double third,
        int before,
        int after
    )
    {
        var plant = Parse(Before, Exponential(first), Exponential(second), Exponential(third));

        Check.Near(OnTwin(plant, [before, after], 20_000).Mean, ByDecomposition(plant, before, after), 0.02);
    }

    // The places are those of Bai and Gershwin's Table 11.
    [Theory]
    [InlineData(new[] { 2, 6, 6, 2 })]
    [InlineData(new[] { 3, 8, 7, 2 })]
    [InlineData(new[] { 6, 8, 7, 5 })]
    [InlineData(new[] { 12, 18, 21, 22 })]
    public void On_case_8_it_is_within_2_percent_of_the_twin(int[] places)
    {
        var plant = Parse(Calendar, Like(5, Case8Machine));

        Check.Near(OnTwin(plant, places, 100_000).Mean, ByDecomposition(plant, places), 0.02);
    }

    [Theory]
    [InlineData(new[] { 10, 10, 10, 10, 10.0 })]
    [InlineData(new[] { 20, 10, 5, 3.333, 2.5 })]
    [InlineData(new[] { 2.5, 3.333, 5, 10, 20 })]
    public void On_cases_5_to_7_with_six_places_each_it_is_within_2_percent_of_the_twin(double[] timesToFail)
    {
        var plant = Parse(Calendar, [.. timesToFail.Select(time => $"cycleTime: 0.5, mttf: {time}, mttr: 2")]);

        Check.Near(OnTwin(plant, [6, 6, 6, 6], 50_000).Mean, ByDecomposition(plant, 6, 6, 6, 6), 0.02);
    }

    [Theory]
    [InlineData("")]
    [InlineData(Calendar)]
    public void The_gain_of_a_place_is_what_solving_the_whole_line_again_gives(string clock)
    {
        var machines = Enumerable.Range(0, 6).Select(i => $"cycleTime: {0.8 + 0.04 * i}, mttf: {40 - 4 * i}, mttr: 4");
        var plant = Parse(clock, [.. machines]);
        int[] places = [9, 14, 20, 11, 16];

        var decomposition = new Decomposition(new LineModel(new Layout(plant)));
        var gains = new Sensitivity(decomposition, [.. places.Select(size => (double)size)]).GainPerPlace;

        foreach (var (buffer, size) in places.Index())
        {
            var larger = ByDecomposition(plant, AllocationSpace.With(places, buffer, size + 1));
            var smaller = ByDecomposition(plant, AllocationSpace.With(places, buffer, size - 1));
            Check.Near((larger - smaller) / 2, gains[buffer], 0.05);
        }
    }

    [Fact]
    public void The_best_shape_loses_next_to_nothing_against_every_allocation_of_its_cost()
    {
        const double Budget = 60;
        var plant = Parse(
            "",
            "cycleTime: 0.6, mttf: 90, mttr: 3",
            "cycleTime: 1, mttf: 30, mttr: 5",
            "cycleTime: 0.9, mttf: 20, mttr: 6",
            "cycleTime: 0.8, mttf: 60, mttr: 12"
        );
        var space = AllocationSpace.Uniform(3, FlowLine.UnlimitedPlaces) with { Costs = [1, 2, 1] };
        var planner = new AnalyticPlanner(new LineModel(new Layout(plant)), space, isTimeUp: () => false);

        var found = planner.Fastest(Budget);

        var all =
            from first in Enumerable.Range(0, 61)
            from second in Enumerable.Range(0, (60 - first) / 2 + 1)
            select planner.Throughput([first, second, 60 - first - 2 * second]);
        Assert.InRange(space.CostOf(found), Budget - 1, Budget);
        Check.Near(all.Max(), planner.Throughput(found), 0.002);
    }
}
