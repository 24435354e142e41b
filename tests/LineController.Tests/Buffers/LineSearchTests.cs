using LineController.Planning.Buffers;
using static LineController.Tests.Buffers.SerialLines;

namespace LineController.Tests.Buffers;

/// <summary>The searches on a line file, judged by brute force or by seeds that they never saw.</summary>
[Trait("Tier", "Slow")]
public class LineSearchTests
{
    private const string Unreliable = "cycleTime: 1, mttf: 100, mttr: 10";

    // The most places are the best that an independent simulator found.
    [Theory]
    [InlineData(0.85, 1_717)]
    [InlineData(0.82, 1_115)]
    public void Thirty_machines_reach_a_target_that_their_short_sample_paths_cannot(double target, int mostPlaces)
    {
        var plant = Parse("", Like(30, Unreliable));

        var answer = Cheapest(Planner(plant), target).Confirmation!;

        Assert.InRange(answer.Places.Sum(), 0.9 * mostPlaces, mostPlaces);
        Assert.True(answer.AssuredThroughput >= target);
        var again = OnTwin(plant, answer.Places, horizon: 1e6);
        Assert.True(again.Mean + again.HalfWidth > target, $"{again}");
    }

    [Fact]
    public void Case_8_needs_about_30_places_and_the_twin_confirms_it()
    {
        var plant = LineFile.Load(Repository.Path("config", "case8.yaml")).Plant;

        var answer = Cheapest(Planner(plant), target: 0.6).Confirmation!;

        Assert.InRange(answer.Places.Sum(), 30, 31);
        Assert.True(answer.AssuredThroughput >= 0.6);
    }

    [Fact]
    public void On_short_exponential_lines_the_answer_is_the_cheapest_for_the_line_itself()
    {
        var random = new Random(2);
        for (var line = 0; line < 12; line++)
        {
            var failures = line % 2 == 0 ? ", mttf: 30, mttr: 3" : "";
            var plant = Parse(line % 3 == 0 ? Before : "", Machine(), Machine() + failures, Machine());
            var planner = Planner(plant);
            var target = (0.7 + 0.15 * random.NextDouble()) * planner.Twin.Capacity.TopThroughput;
            var space = Unlimited(planner) with { Costs = [1, 1 + line % 4] };

            var answer = new CheapestBuffers(planner, space, new Confirmer(planner, 0.95), target).Find();

            var reaching =
                from first in Enumerable.Range(0, 20)
                from second in Enumerable.Range(0, 12)
                where ByChain(plant, first, second) >= target
                select space.CostOf([first, second]);
            Assert.True(answer.Searched.IsProven && answer.Confirmation!.IsExact);
            Assert.Equal(reaching.Min(), space.CostOf(answer.Confirmation!.Places));
        }

        string Machine() => Exponential(0.8 + 0.4 * random.NextDouble());
    }

    [Fact]
    public void Machines_that_keep_step_get_none_of_the_space()
    {
        var planner = Planner(Parse("", Like(5, "cycleTime: 1")));

        Assert.Equal(0, Fastest(planner, budget: 500).Places.Sum());
        Assert.Equal(0, Cheapest(planner, target: 1).Confirmation!.Places.Sum());
    }

    [Fact]
    public void A_bottleneck_between_quick_machines_gets_only_the_space_that_keeps_it_busy()
    {
        const string Quick = "cycleTime: 0.5, mttf: 50, mttr: 1";

        var answer = Fastest(Planner(Parse("", Quick, "cycleTime: 1", Quick)), budget: 500);

        Assert.InRange(answer.Places.Sum(), 6, 20);
        Assert.InRange(answer.Throughput.Mean, 0.9997, 1.0001);
    }

    [Fact]
    public void A_balanced_line_gets_all_of_the_space()
    {
        Assert.Equal(150, Fastest(Planner(Parse("", Like(4, Unreliable))), budget: 150).Places.Sum());
    }

    [Fact]
    public void A_search_that_is_stopped_at_once_still_answers_and_claims_no_proof()
    {
        var planner = Planner(Parse("", Like(6, Unreliable)), new CancellationToken(canceled: true));

        var answer = Cheapest(planner, target: 0.85);

        Assert.False(answer.Searched.IsProven);
        Check.Near(0.85, answer.Confirmation!.Throughput.Mean, 0.02);
    }

    // With constant times up to the limit, parts either all make it or none do.
    [Theory]
    [InlineData(0.99, 1)]
    [InlineData(1.01, 0)]
    public void Paths_with_no_randomness_always_or_never_meet_a_target(double target, double chance)
    {
        var planner = Planner(Parse("", Like(3, "cycleTime: 1")));

        Assert.Equal(chance, new Confirmer(planner, 0.95).ChanceOfMeeting([0, 0], target).Chance.Share);
    }

    // One exponential machine's count in a time is Poisson, so it is nearly normal with a variance equal to its mean.
    [Fact]
    public void The_chance_on_new_paths_is_that_of_the_normal_approximation()
    {
        const int Parts = 10_000;
        const double Target = 0.99;
        var planner = new LinePlanner(Parse("", Exponential(1)), pathCount: 1, Parts, seed: 1, Search());
        var meanCount = Parts / Target;
        var expected = MathNet.Numerics.Distributions.Normal.CDF(0, 1, (meanCount - Parts) / Math.Sqrt(meanCount));

        var ofLine = new Confirmer(planner, 0.95).ChanceOfMeeting([], Target).Chance;

        Assert.InRange(expected, ofLine.Low, ofLine.High);
    }

    // Half of the rows take 1 and half take 3, in no order. The mean of n of them has a deviation of 1/√n.
    [Fact]
    public void The_chance_for_a_table_is_that_of_drawing_its_rows_again()
    {
        const int Rows = 2_500;
        double[] times = [.. Enumerable.Range(0, Rows).Select(row => row % 2 == 0 ? 1.0 : 3.0)];
        new Random(1).Shuffle(times);
        var oneDeviationSlower = 1 / (2 + 1 / Math.Sqrt(Rows));

        var path = new SamplePath(MachineCount: 1, times, Blocking.Before);
        var chance = PathResampler.ChanceOfMeeting(path, [], oneDeviationSlower, seed: 1, threads: 2).Chance;

        Assert.Equal(0.841, chance.Share, 0.04);
    }

    // No answer here rests on a proof that could come near the time limit.
    private static AllocationSearch Search(CancellationToken? stop = null) =>
        new(TimeSpan.FromMinutes(1), Environment.ProcessorCount, stop ?? CancellationToken.None);

    private static LinePlanner Planner(Plant plant, CancellationToken? stop = null) =>
        new(plant, pathCount: 8, partsPerPath: null, seed: 1, Search(stop));

    private static AllocationSpace Unlimited(LinePlanner planner) =>
        AllocationSpace.Uniform(planner.Twin.BufferCount, FlowLine.UnlimitedPlaces);

    private static LineAnswer Cheapest(LinePlanner planner, double target) =>
        new CheapestBuffers(planner, Unlimited(planner), new Confirmer(planner, 0.95), target).Find();

    private static Confirmation Fastest(LinePlanner planner, double budget) =>
        new FastestBuffers(planner, Unlimited(planner), new Confirmer(planner, 0.95)).Find(budget).Confirmation!;
}
