using LineController.Core.Model;

namespace LineController.Planning.Releases;

/// <summary>
/// Turns a plan's fractions of lots per period into whole lots for each day, in the order in which they are to start.
/// </summary>
internal static class DailyReleases
{
    // A total that is half a lot but for a rounding error is rounded up.
    private const double RoundingTolerance = 1e-9;

    /// <summary>
    /// The orders for a plan. A plan counts every lot that is started. An order is for good lots, as the twin and a
    /// live line both start a scrapped one again. So the lots that a plan releases to make up for scrap are not
    /// ordered.
    /// </summary>
    /// <param name="releases">By product and then by period.</param>
    public static List<Order> ToOrders(ReleaseStudy study, double[][] releases)
    {
        double[][] goodLots = [.. releases.Select(GoodLots)];
        return ToOrders(goodLots, study.Layout.Plant.Products, study.PeriodLength, study.DaysPerPeriod);

        double[] GoodLots(double[] byPeriod, int product)
        {
            var routeYield = study.RouteYield(product);
            return Array.ConvertAll(byPeriod, lots => lots * routeYield);
        }
    }

    /// <param name="releases">Good lots, by product and then by period.</param>
    public static List<Order> ToOrders(
        double[][] releases,
        IReadOnlyList<Product> products,
        double periodLength,
        int daysPerPeriod
    )
    {
        var orders = new List<Order>();
        var lotsByProduct = Array.ConvertAll(releases, byPeriod => WholeLotsByDay(byPeriod, daysPerPeriod));
        for (var day = 0; day < lotsByProduct[0].Length; day++)
        {
            var releaseTime = day * periodLength / daysPerPeriod;
            var lotsToday = Array.ConvertAll(lotsByProduct, byDay => byDay[day]);
            foreach (var product in Sequence(lotsToday))
                AppendLot(orders, new Order(products[product].Id, 1, releaseTime));
        }

        // A product with no order at all would have raw parts without end.
        foreach (var (product, byDay) in products.Zip(lotsByProduct))
        {
            if (byDay.All(lots => lots == 0))
                orders.Add(new Order(product.Id, 0));
        }
        return orders;
    }

    /// <summary>
    /// The product of each of a day's lots. The products take turns, and what one has more of goes first: 4, 3 and 2
    /// lots go as 1 1 2 1 2 3 1 2 3.
    /// </summary>
    public static IEnumerable<int> Sequence(int[] lotsByProduct)
    {
        for (var lotsLeft = lotsByProduct.Max(); lotsLeft > 0; lotsLeft--)
        {
            for (var product = 0; product < lotsByProduct.Length; product++)
            {
                if (lotsByProduct[product] >= lotsLeft)
                    yield return product;
            }
        }
    }

    // Rounding the running total, and not each day, keeps the releases within half a lot of the plan for good.
    private static int[] WholeLotsByDay(double[] lotsByPeriod, int daysPerPeriod)
    {
        var lotsByDay = new int[lotsByPeriod.Length * daysPerPeriod];
        var planned = 0.0;
        var released = 0L;
        for (var day = 0; day < lotsByDay.Length; day++)
        {
            planned += Math.Max(lotsByPeriod[day / daysPerPeriod], 0) / daysPerPeriod;
            var due = Math.Floor(planned + 0.5 + RoundingTolerance);
            lotsByDay[day] = (int)(due - released);
            released += lotsByDay[day];
        }
        return lotsByDay;
    }

    /// <summary>Adds the lot to the last order if that is for the same product and time.</summary>
    private static void AppendLot(List<Order> orders, Order lot)
    {
        var last = orders.LastOrDefault();
        if (last is not null && last.Product == lot.Product && last.Release == lot.Release)
            orders[^1] = last with { Quantity = last.Quantity + 1 };
        else
            orders.Add(lot);
    }
}
