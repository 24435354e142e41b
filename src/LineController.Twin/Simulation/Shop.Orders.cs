using LineController.Core.Model;

namespace LineController.Twin.Simulation;

// This part lets the raw parts of orders into the plant, and ends the run when the last order is out.
internal sealed partial class Shop<TControl>
{
    private int ordersReleased;

    public override void Release(IReadOnlyList<RawRelease> releases)
    {
        foreach (var release in releases)
        {
            foreach (var rawParts in Equipment.RawByProduct[release.Product])
                rawParts.Add(ref nextTicket, release.Parts);
        }
        foreach (var rawParts in releases.SelectMany(release => Equipment.RawByProduct[release.Product]))
            OfferWork(rawParts.Takers);
    }

    private void ReleaseDueOrders()
    {
        var orders = Equipment.Layout.Orders.Entries;
        var firstNew = ordersReleased;
        while (ordersReleased < orders.Count && orders[ordersReleased].Release <= Now)
        {
            var entry = orders[ordersReleased];
            var hasEndlessRawParts = Equipment.Layout.Releases[entry.Product] is null;
            foreach (var rawParts in hasEndlessRawParts ? [] : Equipment.RawByProduct[entry.Product])
                rawParts.Add(ref nextTicket, entry.Order.Quantity);
            ordersReleased++;
        }

        var areAllReleased = ordersReleased == orders.Count;
        timers.Set(releaseSlot, areAllReleased ? double.PositiveInfinity : orders[ordersReleased].Release);

        // The parts are offered only once all are in. Otherwise the first would be taken, whatever its priority.
        for (var order = firstNew; order < ordersReleased; order++)
        {
            foreach (var rawParts in Equipment.RawByProduct[orders[order].Product])
                OfferWork(rawParts.Takers);
        }
        if (areAllReleased)
            AllowShortBatches();
    }

    // An order is for good parts, so each one that is scrapped is started again, from the head of every branch.
    private void ReplaceScrappedPart(Operation operation)
    {
        // A foreach over this list would allocate.
        for (var i = 0; i < operation.Inputs.Count; i++)
            ReplaceScrappedPart(operation.Inputs[i]);

        if (Equipment.Raw[operation.Index] is { } rawParts)
        {
            rawParts.AddReplacement();
            OfferWork(rawParts.Takers);
        }
    }

    private void StopIfAllOrdersAreOut()
    {
        if (!Equipment.Layout.IsFinite || Array.Exists(Equipment.Ledgers, static ledger => ledger.HasOpenOrders))
            return;

        IsDone = true;
        stopAt = double.NegativeInfinity;
    }
}
