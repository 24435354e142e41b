using LineController.Core.Model;
using LineController.Twin.Sampling;
using LineController.Twin.Statistics;

namespace LineController.Planning.Releases;

/// <summary>Runs release plans on the twin, with lots taken first in, first out.</summary>
internal sealed class PlanSimulator(ReleaseStudy study, int threads)
{
    private readonly Layout layout = CreateLayout(study);

    /// <summary>What the releases come to in each of several runs.</summary>
    /// <param name="releases">By product and then by period.</param>
    public PlanOutcome[] Simulate(
        double[][] releases,
        long seed,
        int replications,
        CancellationToken cancellation = default
    )
    {
        var orders = DailyReleases.ToOrders(study, releases);
        return ParallelRuns.Times(
            replications,
            threads,
            number => PlanOutcome.Of(study, Run(orders, seed, number)),
            cancellation
        );
    }

    /// <summary>Begins a run from the study's initial WIP, with nothing released yet.</summary>
    public PlanRun Start(long seed, int number) => new(study, layout, seed, number);

    /// <summary>Runs these orders through all of the study's periods.</summary>
    public PlanRun Run(IEnumerable<Order> orders, long seed, int number)
    {
        var run = Start(seed, number);
        run.Schedule(orders);
        run.RunPeriods(study.PeriodCount);
        return run;
    }

    /// <summary>
    /// The thesis's data collection. For each load, one random plan in the demand's mix is run several times, from an
    /// empty plant.
    /// </summary>
    public Observations CollectObservations(long seed, CancellationToken cancellation)
    {
        var design = study.DataDesign;
        double[] mix = [.. study.Demand.Select(byPeriod => byPeriod.Average() / study.PeriodLength)];
        var fullLoad = ReleaseStudy.LotsAtFullLoad(study.Layout, study.PeriodLength, mix);
        var emptyPlant = study with { InitialWip = new double[study.InitialWip.Length] };

        var runs = new List<LotCounts[]>();
        foreach (var (level, load) in design.LoadsFor(study).Index())
        {
            var stream = RandomStream.For(seed, level, "", 0, StreamPurpose.Demand);
            var goodLots = DrawReleases(fullLoad, load, ref stream);
            var orders = DailyReleases.ToOrders(
                goodLots,
                layout.Plant.Products,
                study.PeriodLength,
                study.DaysPerPeriod
            );
            var firstNumber = level * design.Replications;
            runs.AddRange(
                ParallelRuns.Times(design.Replications, threads, i => Observe(orders, firstNumber + i), cancellation)
            );
        }
        return Observations.FromCounts(runs);

        LotCounts[] Observe(List<Order> orders, int number)
        {
            var run = new PlanRun(emptyPlant, layout, seed, number);
            run.Schedule(orders);
            run.RunPeriods(design.PeriodCount);
            return [.. run.Counts];
        }
    }

    /// <summary>The plant with no demand of its own, and no raw parts until a run releases them.</summary>
    private static Layout CreateLayout(ReleaseStudy study)
    {
        var plant = study.Layout.Plant;

        // The plant goes on after the plan, so it does not stop or start short batches when the last lot is in.
        var afterAnyRun = (Math.Max(study.PeriodCount, study.DataDesign.PeriodCount) + 1) * study.PeriodLength;
        return new Layout(
            plant with
            {
                Products = [.. plant.Products.Select(product => product with { Demand = [] })],
                Orders = [.. plant.Products.Select(product => new Order(product.Id, int.MaxValue, afterAnyRun))],
            }
        );
    }

    /// <summary>By product and then by period: releases that vary normally about a share of the full load.</summary>
    private double[][] DrawReleases(double[] fullLoad, double load, ref RandomStream stream)
    {
        var design = study.DataDesign;
        var releases = new double[fullLoad.Length][];
        for (var product = 0; product < releases.Length; product++)
        {
            var mean = load * fullLoad[product];
            releases[product] = new double[design.PeriodCount];
            for (var period = 0; period < design.PeriodCount; period++)
                releases[product][period] = mean * (1 + design.ReleaseCv * Ziggurat.Normal(ref stream));
        }
        return releases;
    }
}
