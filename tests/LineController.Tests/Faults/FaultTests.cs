using System.Collections.Concurrent;
using LineController.Tests.Faults.Harness;

namespace LineController.Tests.Faults;

/// <summary>
/// Runs the fault simulator, one <see cref="FaultRun"/> for each seed. LINECONTROLLER_FAULT_SEEDS=1-10000 runs more
/// seeds, and LINECONTROLLER_FAULT_SEEDS=417 runs one again and keeps its journal if it fails.
/// </summary>
[Trait("Tier", "Slow")]
public class FaultTests(ITestOutputHelper output)
{
    private const int MostFailuresShown = 20;

    [Fact]
    public void No_stall_lacks_its_alarm_no_permit_or_count_is_wrong_and_the_books_converge() =>
        RunSeeds(SeedRange.From("LINECONTROLLER_FAULT_SEEDS", byDefault: "1-300"), withOrders: false);

    [Fact]
    public void Every_order_that_stands_ends_with_its_exact_quantity() =>
        RunSeeds(SeedRange.From("LINECONTROLLER_ORDER_SEEDS", byDefault: "1-200"), withOrders: true);

    [Fact]
    public void The_promises_hold_with_campaigns_and_a_bottleneck() =>
        RunSeeds(SeedRange.From("LINECONTROLLER_REFINED_SEEDS", byDefault: "1-60"), withOrders: false, isRefined: true);

    [Theory]
    [InlineData(960, "a late message, and then a reset")]
    [InlineData(6066, "the first message after a restart comes late")]
    [InlineData(6115, "an offer that stood for minutes must not put off the next test")]
    [InlineData(7192, "parts are missing in front of a machine with two products")]
    [InlineData(7518, "unknown parts come after the first search")]
    [InlineData(8196, "a late message at takeover looks like an unknown part")]
    [InlineData(9289, "a batch is stranded while the machines before it go on")]
    [InlineData(10902, "the machine that could send a part is full in the books alone")]
    [InlineData(40157, "one branch of an assembly is blocked, and the other is empty in truth alone")]
    [InlineData(40483, "the books have no room for the load that would free a blocked machine")]
    [InlineData(41694, "a message from before a reset waits while the disk is full")]
    [InlineData(46058, "a blocked machine's part has been written off")]
    [InlineData(46083, "a late message stands for ten seconds because the disk is full")]
    [InlineData(49211, "the machine that could free a place is blocked in its turn")]
    [InlineData(49652, "the line waits for the hold of a search")]
    [InlineData(50561, "the first message after a restart is overtaken")]
    [InlineData(11528, "an alarm that comes and goes must not put off that of a standstill")]
    public void A_rare_run_keeps_the_promises(int seed, string whatItMeets)
    {
        using var run = new FaultRun(seed);

        var failure = Record.Exception(run.Run);

        Assert.True(failure is null, $"{whatItMeets}: {failure?.Message}\n{run.Log}\n{run.Yaml}");
    }

    private void RunSeeds(SeedRange seeds, bool withOrders, bool isRefined = false)
    {
        var failures = new ConcurrentDictionary<int, string>();
        var seedsByTrait = new ConcurrentDictionary<string, int>();
        seeds.ForEach(seed =>
        {
            using var run = new FaultRun(seed, withOrders, isRefined);
            if (Record.Exception(run.Run) is { } failure)
            {
                var journal = seeds.Count == 1 ? run.KeepJournal() : "";
                failures[seed] = $"Seed {seed}: {failure.Message}\n{run.Log}\n{run.Yaml}\n{journal}";
            }

            foreach (var trait in run.Traits.Distinct())
                seedsByTrait.AddOrUpdate(trait, 1, (_, count) => count + 1);
        });

        foreach (var (trait, count) in seedsByTrait.OrderBy(entry => entry.Key))
            output.WriteLine($"{100.0 * count / seeds.Count, 5:0.0}% {trait}");

        var failed = failures.Keys.Order().ToList();
        var headlines = failed.Select(seed => failures[seed].Split('\n')[0]);
        var details = failed.Take(MostFailuresShown).Select(seed => failures[seed]);
        var report = $"{string.Join('\n', headlines)}\n\n{string.Join("\n\n", details)}";
        Assert.True(failures.IsEmpty, $"{failures.Count} seeds failed.\n{report}");
    }
}
