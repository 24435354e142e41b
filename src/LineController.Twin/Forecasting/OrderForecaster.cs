using LineController.Core.Control;
using LineController.Core.Model;
using LineController.Twin.Statistics;

namespace LineController.Twin.Forecasting;

/// <summary>How much work a forecast of orders may take.</summary>
/// <param name="Events">For all runs together, on a serial line. The default takes about a second.</param>
internal sealed record OrderForecastBudget(int LeastRuns = 40, int MostRuns = 400, double Events = 6e6, long Seed = 1);

/// <summary>
/// Gives each open order its chance of being on time, by running the twin on from where the plant stands.
/// </summary>
internal static class OrderForecaster
{
    private const double TailShare = 0.05;

    // Setting up a run costs about as much as this many events, and again for each order.
    private const int EventsToSetUp = 500;
    private const int EventsPerOrder = 10;

    // An order is put at risk if its chance falls by this much. Both forecasts meet the same failures.
    private const double LeastLossOfChance = 0.05;

    // An order that misses its due time by no more than rounding is on time.
    private const double OnTimeTolerance = 1e-9;

    public static OrderOutlooks Forecast(
        OrderSituation situation,
        OrderForecastBudget budget,
        CancellationToken cancellation = default
    )
    {
        var layout = situation.Layout;
        var floor = new Layout(
            layout.WithEndlessRawParts().WithMaintenanceFrom(situation.Now, situation.Layout.Clock) with
            {
                Calendar = null,
            }
        );
        var rates = new RateProgram(layout);
        var eventsLeft = budget.Events / (layout.IsSerial ? 1 : layout.Jobs.Count);
        var mostEventsPerRun = (long)(eventsLeft / budget.LeastRuns);
        var indices = Enumerable.Range(0, situation.Orders.Count).ToList();
        var runs = new List<RunTimes>();
        while (runs.Count < budget.LeastRuns || (runs.Count < budget.MostRuns && eventsLeft > 0))
        {
            cancellation.ThrowIfCancellationRequested();
            var run = new OrderRun(situation, floor, rates, budget.Seed, runs.Count);
            eventsLeft -= run.Run(mostEventsPerRun) + EventsToSetUp + EventsPerOrder * indices.Count;
            runs.Add(
                new RunTimes(
                    [.. indices.Select(run.StartOf)],
                    [.. indices.Select(run.FinishOf)],
                    [.. indices.Select(run.HasSettled)]
                )
            );
        }

        var outlooks = indices.ToDictionary(
            index => situation.Orders[index].Number,
            index => Summarise(situation.Orders[index], index, runs)
        );
        return new OrderOutlooks(outlooks, runs.Count);
    }

    /// <summary>Forecasts the orders with one more, and finds those whose chances that lowers.</summary>
    public static OrderQuote Quote(
        OrderSituation situation,
        QueuedOrder order,
        OrderForecastBudget budget,
        CancellationToken cancellation = default
    )
    {
        var with = Forecast(situation with { Orders = [.. situation.Orders, order] }, budget, cancellation);
        var mostEvents = Math.Max(budget.Events, budget.Events * with.Runs / budget.LeastRuns);
        var sameRuns = budget with { LeastRuns = with.Runs, MostRuns = with.Runs, Events = mostEvents };
        var without = Forecast(situation, sameRuns, cancellation);

        var atRisk = new List<OrderAtRisk>();
        var unjudged = 0;
        foreach (var other in situation.Orders.Where(other => double.IsFinite(other.Due) && !other.IsCancelled))
        {
            if (
                without.ByNumber[other.Number].OnTime is not { } before
                || with.ByNumber[other.Number].OnTime is not { } after
            )
                unjudged++;
            else if (before.Share - after.Share >= LeastLossOfChance)
                atRisk.Add(new OrderAtRisk(other.Number, before, after));
        }
        return new OrderQuote(with.ByNumber[order.Number], atRisk, unjudged, with.Runs);
    }

    private static OrderOutlook Summarise(QueuedOrder order, int index, List<RunTimes> runs)
    {
        var finishes = runs.Select(run => run.Finishes[index]).Order().ToList();
        var starts = runs.Select(run => run.Starts[index]).Order().ToList();

        var isKnown = runs.TrueForAll(run => run.AreSettled[index]);
        var onTime = finishes.Count(finish => finish <= order.Due + OnTimeTolerance);
        return new OrderOutlook(
            OnTime: isKnown && double.IsFinite(order.Due) ? Chance.Of(onTime, runs.Count) : null,
            Start: starts[runs.Count / 2],
            EarlyFinish: finishes[(int)(TailShare * (runs.Count - 1))],
            Finish: finishes[runs.Count / 2],
            LateFinish: finishes[(int)Math.Ceiling((1 - TailShare) * (runs.Count - 1))]
        );
    }

    /// <summary>By the order's index in the situation.</summary>
    private sealed record RunTimes(double[] Starts, double[] Finishes, bool[] AreSettled);
}

/// <summary>When an order could be done, and what it would cost the others.</summary>
/// <param name="Unjudged">The orders with a due time that the twin did not reach.</param>
internal sealed record OrderQuote(OrderOutlook Outlook, IReadOnlyList<OrderAtRisk> AtRisk, int Unjudged, int Runs);

/// <summary>An order's chance of being on time, without and with another order.</summary>
internal sealed record OrderAtRisk(long Number, Chance Before, Chance After);
