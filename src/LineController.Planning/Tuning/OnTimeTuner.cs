using LineController.Core.Model;
using LineController.Twin.Simulation;
using LineController.Twin.Statistics;

namespace LineController.Planning.Tuning;

/// <summary>Finds how late a plant's orders can be started, with a given share of them on time.</summary>
/// <remarks>The later they start, the less their parts wait in stock. The buffers stay as they are.</remarks>
public static class OnTimeTuner
{
    // Shares of the budget. The first is spent only if the policy's numbers have to be tuned.
    private const double NumbersShare = 0.4;
    private const double TrialShare = 0.03;

    private const int FewestRuns = 20;
    private const int MostRuns = 2_000;

    // What a run costs however short it is, in the seconds of SimulationCost.
    private const double SetUpSeconds = 1e-4;

    /// <summary>Finds the least margin on the plant's own orders, and confirms it on new streams.</summary>
    /// <param name="share">Of the orders that have a due time, those that are to be on time. Between 0 and 1.</param>
    /// <exception cref="ArgumentException">
    /// No order is due after the start, the policy is push, or the options have an aim of their own.
    /// </exception>
    /// <exception cref="DeadlockException">A run came to a standstill.</exception>
    public static OnTimeResult Tune(Plant plant, double share, TuneOptions options)
    {
        if (share is not (> 0 and < 1))
            throw new ArgumentOutOfRangeException(nameof(share), share, "Give a share between 0 and 1.");
        if (ServiceAim.Of(options) is not null)
            throw new ArgumentException("Orders on time exclude a service level and a fill rate.", nameof(options));
        if (!HasDueOrders(plant) || plant.Control.Policy == Policy.Push)
            throw new ArgumentException(
                "A margin needs orders with due times, and a policy other than push.",
                nameof(plant)
            );

        plant = plant with { Control = NumbersFor(plant, options) };
        var layout = new Layout(WithMargin(plant, 0));
        var confirmingRuns = new SimulationOptions
        {
            Warmup = 0,
            Replications = RunsPerTrial(layout, options),
            Seed = options.Seed,
            Threads = options.Threads,
        };

        // All trials see the same failures, and others than the confirming runs. They end when the last order is due.
        var trialRuns = confirmingRuns with { Seed = ~options.Seed, Horizon = LastDue(plant) };
        var spent = NumbersShare;
        var found = new MarginSearch(layout, share, TryMargin).Run();

        var tuned = WithMargin(plant, found.Margin);
        var result = Simulator.Simulate(tuned, confirmingRuns, options.Cancellation);
        var withoutMargin = Simulator.Simulate(layout.Plant, confirmingRuns, options.Cancellation);
        options.Progress?.Report(1);
        return new OnTimeResult(tuned, result, withoutMargin, Judge(found.OnTime, OnTimeIn(result), share));

        Estimate TryMargin(double margin)
        {
            spent += TrialShare;
            options.Progress?.Report(Math.Min(spent, 1));
            return OnTimeIn(Simulator.Simulate(WithMargin(plant, margin), trialRuns, options.Cancellation));
        }
    }

    /// <summary>Whether some order is due after the plant has begun to work.</summary>
    internal static bool HasDueOrders(Plant plant) => new WorkClock(plant).WorkedBy(LastDue(plant)) > 0;

    /// <summary>Whether some product has a demand rate, which the orders come on top of.</summary>
    internal static bool HasDemandBesideOrders(Plant plant) =>
        new Layout(plant).DemandByRate.Any(demand => !demand.IsZero);

    private static double LastDue(Plant plant) =>
        plant.Orders.Where(order => order.Quantity > 0).Max(order => order.Due) ?? 0;

    private static Plant WithMargin(Plant plant, double margin) =>
        plant with
        {
            Control = plant.Control with { OrderMargin = margin },
        };

    private static Estimate OnTimeIn(SimulationResult result) => result.Orders!.OnTime!.Value;

    // Orders are made at the line's top rate, so numbers that are tuned for their mean rate would not suit them.
    private static ControlSettings NumbersFor(Plant plant, TuneOptions options)
    {
        if (plant.Control.IsComplete || !HasDemandBesideOrders(plant))
            return FirstGuess.For(plant);
        return Tuner.Settings(plant, options with { Budget = NumbersShare * options.Budget, Progress = null });
    }

    private static int RunsPerTrial(Layout layout, TuneOptions options)
    {
        var length = layout.Clock.WorkedBy(LastDue(layout.Plant));
        var secondsPerRun = SetUpSeconds + length * SimulationCost.SecondsPerTime(layout, length, options.Cancellation);
        return (int)Math.Clamp(TrialShare * options.Budget.TotalSeconds / secondsPerRun, FewestRuns, MostRuns);
    }

    private static OnTimeOutcome Judge(Estimate inSearch, Estimate confirmed, double share)
    {
        if (inSearch.Mean < share && confirmed.Mean < share)
            return OnTimeOutcome.OutOfReach;
        return confirmed.IsBelow(share) ? OnTimeOutcome.NotConfirmed : OnTimeOutcome.Reached;
    }
}
