using System.CommandLine;
using LineController.Cli.Inputs;
using LineController.Core.Files;
using LineController.Planning.Releases;
using LineController.Planning.Releases.Rolling;
using LineController.Service.Infrastructure;
using LineController.Service.Web;

namespace LineController.Cli.Plans;

/// <summary>Gives a live line the orders of the present period, worked out from its own WIP and stock.</summary>
/// <param name="start">When the study's first period begins.</param>
/// <param name="sends">False if the orders are only to be shown.</param>
internal sealed class ReleaseFeed(ReleaseStudy study, FeedClient client, DateTimeOffset start, bool sends) : IDisposable
{
    /// <summary>The feed that the command line asks for, or null if it asks for none.</summary>
    public static ReleaseFeed? FromOptions(ParseResult parsed, ReleaseStudy study)
    {
        var sends = parsed.GetValue(ReleaseInputs.Send);
        var startNode = parsed.Value(ReleaseInputs.Start);
        if (parsed.Value(ReleaseInputs.Feed) is not { } address)
        {
            if (!sends && startNode is null)
                return null;
            var stray = sends ? ReleaseInputs.Send.Name : ReleaseInputs.Start.Name;
            throw new InputException(stray, null, "It is for a live line.", "Add --feed, with the line's address.");
        }
        if (startNode is null)
            throw address.Error("It is not known when the first period begins.", "Add --start, as 2027-01-04T06:00.");

        var zone = study.Layout.Plant.Calendar?.Zone ?? TimeZoneInfo.Local;
        var start = CalendarReader.Instant(startNode, zone);
        var client = new FeedClient(ReadUrl(address), study.Layout.Plant.Id, ReadToken(sends));
        return new ReleaseFeed(study, client, start, sends);
    }

    /// <summary>Reads where the line stands, and refuses one that cannot be fed.</summary>
    public async Task<FeedPeriod> ReadLineAsync(CancellationToken cancellation)
    {
        var line = await client.ReadAsync(cancellation);
        if (line.Phase == "waiting" || line.IsStale)
            throw client.Error("The line's WIP is not known.", "Try again when it is under control.", mayPass: true);
        CheckIsStudysLine(line);

        var period = new FeedPeriod(study, start, line);
        if (period.Index == study.PeriodCount)
            throw client.Error("The study's last period is over.", "Add periods to its demand, or check --start.");
        return period;
    }

    public async Task<FeedResult> RunAsync(RollingPlanner planner, CancellationToken cancellation)
    {
        var period = await ReadLineAsync(cancellation);
        var position = period.Position();
        var placed = period.PlacedOrders;
        var standing = placed.Where(order => !order.IsCancelled).Select(ToFeedOrder).ToList();

        // A rule is for the start of a period. Later on, it would take the lots that have been started for too many.
        if (placed.Exists(order => order.Started > 0))
            return Result(FeedOutcome.UnderWay, standing);

        // An order that is cancelled stays so. The next period makes up for it.
        var wanted = period.ToFeedOrders(planner.Orders(period.Index, position));
        wanted.RemoveAll(order => placed.Exists(other => other.Id == order.Id && other.IsCancelled));
        if (!sends)
            return Result(FeedOutcome.Shown, wanted);

        var unwanted = standing.ExceptBy(wanted.Select(order => order.Id), order => order.Id);
        List<FeedOrder> rows = [.. wanted, .. unwanted.Select(order => order with { Quantity = 0 })];
        if (rows.Count > 0)
            await client.MergeAsync(rows, cancellation);
        return Result(FeedOutcome.Sent, wanted);

        FeedResult Result(FeedOutcome outcome, List<FeedOrder> orders) =>
            new(
                period.Index + 1,
                outcome,
                Wip: ByProduct(product => study.LotsOf(product, position.Wip)),
                Stock: ByProduct(product => position.Stock[product]),
                orders
            );
    }

    public void Dispose() => client.Dispose();

    private static FeedOrder ToFeedOrder(PlacedOrder order) =>
        new(order.Id, order.Product, order.Quantity, order.Release);

    private static Uri ReadUrl(InputNode address)
    {
        var isUrl = Uri.TryCreate(address.Text, UriKind.Absolute, out var url);
        if (isUrl && url is { Scheme: "http" or "https", UserInfo: "" })
            return url;
        throw address.Error("It is not the address of a service.", "Write it as http://127.0.0.1:8080, with no user.");
    }

    private static string? ReadToken(bool sends)
    {
        var token = Secrets.Read(AccessTokens.OperatorVariable);
        if (!sends)
            return token ?? Secrets.Read(AccessTokens.ReaderVariable);
        return token
            ?? throw new InputException(
                ReleaseInputs.Send.Name,
                null,
                "There is no token to place orders with.",
                $"Put one in {AccessTokens.OperatorVariable}."
            );
    }

    private void CheckIsStudysLine(FedLine line)
    {
        var productIds = study.Layout.Plant.Products.Select(product => product.Id).ToHashSet();
        var operationNames = study.Layout.Operations.Select(operation => operation.Name).ToHashSet();
        if (!productIds.SetEquals(line.Products.Keys) || !operationNames.SetEquals(line.WipByOperation.Keys))
            throw client.Error("The line has other products or routes than the study's.", "Give both one line file.");

        if (productIds.FirstOrDefault(id => !line.Products[id].IsMadeToOrder) is { } id)
        {
            throw client.Error(
                $"{id} is not made to order, so the plan's orders would come on top of what the line makes anyway.",
                "In the line file, take out its demand and its releases, and write 'orders: []'."
            );
        }
    }

    private Dictionary<string, double> ByProduct(Func<int, double> figure) =>
        Enumerable.Range(0, study.Demand.Length).ToDictionary(study.ProductId, figure);
}
