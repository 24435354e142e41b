using LineController.Core.Model;

namespace LineController.Core.Control;

/// <summary>The open orders: their sequence, when each is released, and which of them a part belongs to.</summary>
/// <remarks>
/// Counters cannot tell one part of a product from another. So the parts in process belong to the product's released
/// orders in their sequence, and the next that comes out goes to the first of them. Only a change of the orders takes
/// time that grows with their number.
/// </remarks>
internal sealed class OrderQueue
{
    private readonly Layout layout;
    private readonly Lazy<LeadTimes> leadTimes;
    private readonly bool startsLate;
    private readonly bool goesByDueTime;
    private readonly Dictionary<long, QueuedOrder> byNumber = [];
    private readonly SortedOrders inSequence;
    private readonly SortedOrders byDueTime = new(CompareDueTimes);
    private readonly PriorityQueue<QueuedOrder, double> waiting = new();
    private readonly ProductOrders[] products;
    private readonly HashSet<QueuedOrder> changed = [];

    /// <param name="startsLate">False starts each order as soon as it may be, as under push.</param>
    public OrderQueue(Layout layout, Lazy<LeadTimes> leadTimes, bool startsLate)
    {
        this.layout = layout;
        this.leadTimes = leadTimes;
        this.startsLate = startsLate;
        goesByDueTime = startsLate || layout.Features.HasFlag(PlantFeatures.DueDateDispatch);
        inSequence = new SortedOrders(CompareInSequence);
        products = [.. layout.Plant.Products.Select(_ => new ProductOrders(new SortedOrders(CompareInSequence)))];
    }

    public bool IsEmpty => byNumber.Count == 0;

    /// <summary>When the next order is released. Infinite if none waits.</summary>
    public double NextStart { get; private set; } = double.PositiveInfinity;

    /// <summary>The open order with this number, or null.</summary>
    public QueuedOrder? Find(long number) => byNumber.GetValueOrDefault(number);

    /// <summary>The product's released orders, in sequence.</summary>
    public IReadOnlyList<QueuedOrder> ReleasedOf(int product) => products[product].Released;

    /// <summary>The parts that have yet to come out for the product's released orders.</summary>
    public long OwedOf(int product) => products[product].Owed;

    /// <summary>The order that a part belongs to, with this many of its product ahead of it. Null if none.</summary>
    public QueuedOrder? OrderOfPart(int product, long partsAhead)
    {
        var released = products[product].Released;
        for (var i = 0; i < released.Count; i++)
        {
            partsAhead -= released[i].Remaining;
            if (partsAhead < 0)
                return released[i];
        }
        return null;
    }

    /// <summary>
    /// Adds orders, each in place of any that has its number. One with nothing remaining is left out.
    /// </summary>
    public void Put(IEnumerable<QueuedOrder> orders)
    {
        Add(orders);
        if (startsLate)
            BackwardSchedule.SetStarts(byDueTime, leadTimes);
        ArrangeWaiting();
    }

    /// <summary>Releases the orders whose time has come.</summary>
    public void ReleaseDue(double now)
    {
        while (NextStart <= now)
        {
            var order = waiting.Dequeue();
            order.IsReleased = true;
            AddReleased(order);
            changed.Add(order);
            FindNextStart();
        }
    }

    /// <summary>Hands a good part to its order, and returns that. Null if there is none to take it.</summary>
    public QueuedOrder? Credit(int product, double now)
    {
        var ofProduct = products[product];
        var order = ofProduct.Released.Count > 0 ? ofProduct.Released[0] : null;
        if (order is not null)
            ofProduct.Owed--;

        // Nobody may have asked for this part, as in shadow mode. An order that is still to come need not make it
        // again.
        if (layout.Sources[product] == WorkSource.Orders)
            order ??= inSequence.FirstOrDefault(waiting => waiting.Product == product);

        if (order is not null)
            Credit(order, now);
        return order;
    }

    /// <summary>Parts have been lost. A cancelled order gives up any that it can no longer get from the rest.</summary>
    public void TrimCancelled(int product, long partsInProcess)
    {
        foreach (var order in products[product].Cancelled.ToArray())
        {
            var ahead = products[product].Released.TakeWhile(other => other != order).Sum(other => other.Remaining);
            var kept = Math.Clamp(partsInProcess - ahead, 0, order.Remaining);
            ChangeOwed(product, kept - order.Remaining);
            order.Remaining = kept;
            changed.Add(order);
            if (kept == 0)
                Remove(order);
        }
    }

    public bool HasCancelled(int product) => products[product].Cancelled.Count > 0;

    /// <summary>The parts by which releases and cancellations have changed the demand since the last call.</summary>
    public long TakeNewDemand(int product)
    {
        var parts = products[product].NewDemand;
        products[product].NewDemand = 0;
        return parts;
    }

    /// <summary>The orders that have been released, or have got or lost parts, since the last call.</summary>
    public QueuedOrder[] TakeChanged()
    {
        if (changed.Count == 0)
            return [];

        QueuedOrder[] taken = [.. changed.OrderBy(order => order.Number)];
        changed.Clear();
        return taken;
    }

    public QueuedOrder[] Save() => [.. inSequence.Select(order => order.Copy())];

    /// <summary>Takes over saved orders, whose demand the accounts have already.</summary>
    public void Restore(IEnumerable<QueuedOrder> saved)
    {
        Add(saved.Select(order => order.Copy()));
        ArrangeWaiting();
        foreach (var product in products)
            product.NewDemand = 0;
    }

    private static int CompareDueTimes(QueuedOrder first, QueuedOrder second) =>
        (first.Due, first.Number).CompareTo((second.Due, second.Number));

    private int CompareInSequence(QueuedOrder first, QueuedOrder second)
    {
        if (first.Priority != second.Priority)
            return second.Priority.CompareTo(first.Priority);
        if (goesByDueTime && first.Due != second.Due)
            return first.Due.CompareTo(second.Due);
        return (first.Earliest, first.Number).CompareTo((second.Earliest, second.Number));
    }

    private void Add(IEnumerable<QueuedOrder> orders)
    {
        foreach (var order in orders)
        {
            if (Find(order.Number) is { } replaced)
                Remove(replaced);
            if (order.Remaining <= 0)
                continue;

            order.StartAt = Math.Max(order.StartAt, order.Earliest);
            byNumber.Add(order.Number, order);
            inSequence.Add(order);
            if (double.IsFinite(order.Due))
                byDueTime.Add(order);
            if (order.IsReleased)
                AddReleased(order);
        }
    }

    private void AddReleased(QueuedOrder order)
    {
        products[order.Product].Released.Add(order);
        if (order.IsCancelled)
            products[order.Product].Cancelled.Add(order);
        ChangeOwed(order.Product, order.Remaining);
    }

    private void Remove(QueuedOrder order)
    {
        byNumber.Remove(order.Number);
        inSequence.Remove(order);
        byDueTime.Remove(order);
        if (!order.IsReleased)
            return;

        products[order.Product].Released.Remove(order);
        products[order.Product].Cancelled.Remove(order);
        ChangeOwed(order.Product, -order.Remaining);
    }

    private void ChangeOwed(int product, long parts)
    {
        products[product].Owed += parts;
        products[product].NewDemand += parts;
    }

    private void Credit(QueuedOrder order, double now)
    {
        order.Remaining--;
        order.NewlyFinished++;
        changed.Add(order);
        if (order.Remaining > 0)
            return;

        order.DoneAt = now;
        Remove(order);
        FindNextStart();
    }

    private void ArrangeWaiting()
    {
        for (var place = 0; place < inSequence.Count; place++)
            inSequence[place].Place = place;

        waiting.Clear();
        waiting.EnqueueRange(inSequence.Where(order => !order.IsReleased).Select(order => (order, order.StartAt)));
        FindNextStart();
    }

    private void FindNextStart()
    {
        // An order can be completed while it waits, and is then dropped when it comes to the front.
        while (waiting.TryPeek(out var first, out _) && first.Remaining == 0)
            waiting.Dequeue();
        NextStart = waiting.TryPeek(out _, out var startAt) ? startAt : double.PositiveInfinity;
    }

    private sealed class ProductOrders(SortedOrders released)
    {
        public SortedOrders Released { get; } = released;

        /// <summary>Those of the released orders that are cancelled.</summary>
        public List<QueuedOrder> Cancelled { get; } = [];

        public long Owed { get; set; }

        public long NewDemand { get; set; }
    }
}
