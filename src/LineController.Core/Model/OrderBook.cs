namespace LineController.Core.Model;

/// <summary>The orders in the sequence in which they are worked off: by release, and then as listed. Times are working time.</summary>
internal sealed class OrderBook
{
    private readonly Entry[][] byProduct;

    public OrderBook(Plant plant, WorkClock clock)
    {
        var productIndex = plant.Products.Index().ToDictionary(p => p.Item.Id, p => p.Index);
        var totals = new long[plant.Products.Count];
        Entries =
        [
            .. plant.Orders.Where(order => order.Quantity > 0).OrderBy(order => order.Release).Select((order, place) =>
            {
                var product = productIndex[order.Product];
                return new Entry(place, order, product, clock.WorkedBy(order.Release), totals[product] += order.Quantity);
            }),
        ];
        byProduct = [.. totals.Select((_, product) => Entries.Where(entry => entry.Product == product).ToArray())];
    }

    public IReadOnlyList<Entry> Entries { get; }

    /// <summary>The order that the next part belongs to once this many have gone before it, or null if there is none.</summary>
    public Entry? After(int product, long parts)
    {
        var entries = byProduct[product];
        var (low, high) = (0, entries.Length);
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = entries[middle].Total <= parts ? (middle + 1, high) : (low, middle);
        }
        return low < entries.Length ? entries[low] : null;
    }

    /// <param name="Total">Parts of the product in this order and all before it.</param>
    internal sealed record Entry(int Place, Order Order, int Product, double Release, long Total);
}
