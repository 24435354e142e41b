using LineController.Core.Control;
using LineController.Core.Live;
using LineController.Core.Model;
using LineController.Twin.Replay;

namespace LineController.Service.Replays;

/// <summary>
/// Records how a line was run, for a <see cref="RecordingBuilder"/>: its demand, its settings, and what operators did.
/// Its times are working times since the recording began.
/// </summary>
internal sealed class ControlRecorder
{
    private readonly Layout layout;
    private readonly double startTime;
    private readonly List<DemandRate>[] demandByProduct;
    private readonly List<Intervention> interventions = [];

    // For each product, what had been demanded just before the next write-off.
    private double[] demandedBeforeWriteOff = [];

    /// <param name="line">The line at the start of the recording. Control must have begun.</param>
    public ControlRecorder(LiveLine line)
    {
        layout = line.Layout;
        startTime = line.Controller!.Now;
        demandByProduct = [.. layout.Plant.Products.Select(_ => new List<DemandRate>())];
    }

    public List<Intervention> Interventions => interventions;

    public void Record(ReplayedEntry replayed)
    {
        var line = replayed.Line;
        var controller = line.Controller!;
        var now = controller.Now - startTime;
        RecordDemand(controller, now);

        // The first intervention gives the settings that the recording begins with.
        var input = replayed.Entry.Input;
        if (interventions.Count == 0 || input is Configured or ModeSet or HoldSet or WrittenOff or StockSet)
            RecordIntervention(replayed, now);

        if (replayed.Next?.Input is WrittenOff or StockSet or ModeSet)
        {
            var writeOffTime = line.WorkingTime(replayed.Next.At);
            demandedBeforeWriteOff = [.. controller.Plant.Products.Select(product => product.At(writeOffTime))];
        }
    }

    /// <summary>The plant for the twin to run: with no calendar, and with the demand and orders as recorded.</summary>
    public Plant BuildPlant()
    {
        var products = layout.Plant.Products.Zip(demandByProduct, (product, demand) =>
            product with
            {
                Demand = demand,
            }
        );
        var orders = layout.Orders.Entries.Select(entry =>
            entry.Order with
            {
                Release = Math.Max(entry.Release - startTime, 0),
                Due = entry.Order.Due is { } due ? layout.Clock.WorkedBy(due) - startTime : null,
            }
        );
        var plant = layout.Plant.WithMaintenanceFrom(startTime, layout.Clock);
        return plant with { Calendar = null, Products = [.. products], Orders = [.. orders] };
    }

    private void RecordDemand(Controller controller, double now)
    {
        foreach (var (product, demand) in demandByProduct.Index())
        {
            // The twin's controller adds the demand of the orders by itself.
            var byRate = controller.Plant.Layout.DemandByRate[product];
            var rate = byRate.Pieces[byRate.IndexAt(controller.Now)].Rate;
            if (demand.Count == 0 || demand[^1].Rate != rate)
                demand.Add(new DemandRate(now, rate));
        }
    }

    private void RecordIntervention(ReplayedEntry replayed, double now)
    {
        var line = replayed.Line;

        // In shadow mode the machines take no notice of the controller, nor of a hold.
        var isShadow = line.State.Shadow;
        var settings = isShadow ? line.Settings.WithPolicy(Policy.Push) : line.Settings;
        var isHeld = line.State.Held && !isShadow;

        // A write-off in the very first entry is part of the state that the recording begins with.
        var hasSetStock = replayed.Reaction.Corrections.Any(correction => correction.What == Correction.Stock);
        var isWriteOff = (replayed.Entry.Input is WrittenOff || hasSetStock) && interventions.Count > 0;
        var writtenOff = isWriteOff ? PartsWrittenOff(line.Controller!) : null;
        interventions.Add(new Intervention(now, settings, isHeld, writtenOff));
    }

    // A change of stock is booked as one of demand, so stock that has gone is a write-off below zero.
    private double[] PartsWrittenOff(Controller controller) =>
        [.. demandedBeforeWriteOff.Select((before, product) => before - controller.Demanded(product))];
}
