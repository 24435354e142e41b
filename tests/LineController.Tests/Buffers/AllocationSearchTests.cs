using LineController.Planning.Buffers;
using static LineController.Tests.Buffers.RandomCases;

namespace LineController.Tests.Buffers;

/// <summary>The methods that search for an allocation, each against another that is plainer.</summary>
public class AllocationSearchTests
{
    // So long that no search ever ends by it, however busy the machine is.
    private static readonly TimeSpan NoTimeLimit = TimeSpan.FromHours(1);

    private static readonly AllocationSearch Search = new(NoTimeLimit, Threads: 1, CancellationToken.None);

    [Fact]
    public void The_default_method_equals_brute_force()
    {
        ForAll(400, random =>
        {
            var path = random.NextPath(random.Pick(12, 20));
            var space = random.NextSpace(path);
            var all = AllAllocations(path.BufferCount, path.PartCount - 1)
                .Select(places => (Cost: space.CostOf(places), Throughput: path.Throughput(places)))
                .ToList();
            var target = double.Lerp(all[0].Throughput, all[^1].Throughput, 1.03 * Math.Sqrt(random.NextDouble()));
            var budget = 9 * random.NextDouble();

            var cheapest = Search.FindCheapest(new SampledLine([path]), space, target).Allocation;
            var fastest = Search.CreateAllocator(new SampledLine([path]), space).FindFastest(budget);

            const double OutOfReach = -1;
            var minCost = all.Where(one => one.Throughput >= target).Min(one => (double?)one.Cost) ?? OutOfReach;
            var maxThroughput = all.Where(one => one.Cost <= budget).Max(one => one.Throughput);
            Assert.True(cheapest.IsProven);
            Assert.Equal(minCost, cheapest.Places is null ? OutOfReach : space.CostOf(cheapest.Places), 1e-9);
            Assert.Equal(maxThroughput, fastest.Throughput, 1e-9);
        });
    }

    [Fact]
    public void The_search_alone_finds_what_enumeration_does_on_longer_lines_with_any_number_of_threads()
    {
        ForAll(12, random =>
        {
            var times = Draw(6 * 150, () => -Math.Log(random.NextDouble()));
            var path = new SamplePath(6, times, Blocking.Before, WarmupParts: random.Pick(0, 30));
            var line = new SampledLine([path]);
            var space = random.NextSpace(path);
            var target = path.Throughput([2, 2, 3, 2, 2]);

            var onOneThread = SearchWithoutClimbing(line, space, target, threads: 1);
            var onThreeThreads = SearchWithoutClimbing(line, space, target, threads: 3);

            var enumeration = Search with { Method = AllocationMethod.Enumerate };
            var minCost = CheapestCost(enumeration, line, space, target);
            Assert.Equal(onOneThread, onThreeThreads);
            Assert.Equal(minCost, space.CostOf(onOneThread), 1e-9);
            Assert.Equal(minCost, CheapestCost(Search, line, space, target), 1e-9);
        });
    }

    [Fact]
    [Trait("Tier", "Slow")]
    public void The_default_method_equals_the_MILP()
    {
        ForAll(25, random =>
        {
            var path = random.NextPath(24);
            var space = random.NextSpace(path) with { MaxPlaces = [.. Enumerable.Repeat(5, path.BufferCount)] };
            var target = path.Throughput(random.NextPlaces(path)) * (1 - 1e-4);

            var byMilp = AllocationMilp.FindCheapest(path, space, target, NoTimeLimit);

            Assert.True(byMilp.IsProven);
            var byDefault = CheapestCost(Search, new SampledLine([path]), space, target);
            Assert.Equal(space.CostOf(byMilp.Places!), byDefault, 1e-9);
        });
    }

    [Fact]
    public void Adding_rows_as_they_are_violated_solves_the_whole_time_buffer_LP()
    {
        ForAll(30, random =>
        {
            var path = random.NextPath(30);
            var costs = random.NextSpace(path).Costs;
            var target = path.Throughput(random.NextPlaces(path));

            var withAllRows = TimeBufferLp.OptimiseWithAllRows(path, costs, target, lags: 6)!;
            var withViolatedRows = TimeBufferLp.Optimise(path, costs, target, lags: 6)!;

            Assert.Equal(Cost(withAllRows), Cost(withViolatedRows), 1e-3);

            double Cost(TimeBuffers buffers) => buffers.Totals().Zip(costs, (time, cost) => time * cost).Sum();
        });
    }

    private static double CheapestCost(AllocationSearch search, FlowLine line, AllocationSpace space, double target) =>
        space.CostOf(search.FindCheapest(line, space, target).Allocation.Places!);

    // The climb is nearly always right already, so here the proof starts from a budget that is far too high.
    private static int[] SearchWithoutClimbing(SampledLine line, AllocationSpace space, double target, int threads)
    {
        var start = new AllocationGoal(target, Budget: 60, Best: null);
        var search = new BranchAndBound(
            line,
            line.Relax(0, line.BufferCount, maxTotalPlaces: 120),
            space,
            new SubLineBounds(line.BufferCount),
            (places, _) => AllocationGoal.CheaperThan(places, space, target),
            isTimeUp: () => false
        );
        return search.Run(start, threads).Goal.Best!;
    }

    /// <summary>From the one with no places to the one with the most.</summary>
    private static IEnumerable<int[]> AllAllocations(int bufferCount, int maxPlaces)
    {
        if (bufferCount == 0)
        {
            yield return [];
            yield break;
        }
        foreach (var others in AllAllocations(bufferCount - 1, maxPlaces))
        {
            for (var places = 0; places <= maxPlaces; places++)
                yield return [.. others, places];
        }
    }
}
