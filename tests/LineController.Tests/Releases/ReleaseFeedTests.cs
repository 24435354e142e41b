using System.Net;
using System.Text.Json.Nodes;

namespace LineController.Tests.Releases;

/// <summary>
/// <c>linectl plan releases --feed</c> against the service as it ships. The test speaks for the PLCs.
/// </summary>
[Trait("Tier", "Slow")]
public sealed class ReleaseFeedTests : IAsyncLifetime
{
    private const string Token = "s3cret-word";

    private const string Line = """
        line: test
        timeUnit: hour
        products: [{id: A}]
        orders: []
        control: {policy: push}
        machines: [{id: M1, cycleTime: 0.1}, {id: M2, cycleTime: 0.1}]
        """;

    private readonly TempFolder folder = new();
    private readonly DateTimeOffset now = DateTimeOffset.UtcNow;
    private Mosquitto broker = null!;
    private RunningService service = null!;

    public async ValueTask InitializeAsync()
    {
        broker = await Mosquitto.StartAsync("allow_anonymous true");
        service = new RunningService(
            [folder.Write("live.yaml", Line), "--data", folder["data"], "--mqtt", broker.Url],
            ("LINECONTROLLER_TOKEN", Token)
        );
        await service.Ready();
    }

    public ValueTask DisposeAsync()
    {
        service.Dispose();
        broker.Dispose();
        folder.Dispose();
        return ValueTask.CompletedTask;
    }

    [Fact]
    public async Task Orders_are_shown_then_placed_once_and_follow_the_forecast_until_they_begin()
    {
        var start = now.AddDays(1);
        using var tooEarly = await Feed(start, "[8, 8, 8]", Token);
        Assert.Contains("The line's WIP is not known", tooEarly.Error);
        await BeginControl();

        using var shown = await Feed(start, "[8, 8, 8]", Token);
        Assert.Equal("shown", shown.Json.Text("feed.outcome"));
        using var refused = await Feed(start, "[8, 8, 8]", "another-word", "--send");
        Assert.Equal(2, refused.ExitCode);
        Assert.Contains("LINECONTROLLER_TOKEN", refused.Error);
        Assert.Empty(await Orders());

        using var sent = await Feed(start, "[8, 8, 8]", Token, "--send");
        using var sentAgain = await Feed(start, "[8, 8, 8]", Token, "--send");
        var orders = await Orders();
        Assert.Equal(0, sentAgain.ExitCode);
        Assert.Equal([2, 2, 2, 2], orders.Select(order => order.Number("quantity")));
        var hoursAfterStart = orders.Select(order => ((DateTimeOffset)order["release"]! - start).TotalHours);
        Assert.Equal([0, 1, 2, 3], hoursAfterStart.Select(hours => Math.Round(hours, 3)));

        using var lowered = await Feed(start, "[2, 8, 8]", Token, "--send");
        var standing = (await Orders()).Where(order => order.Text("state") != "cancelled");
        Assert.Equal([1, 1], standing.Select(order => order.Number("quantity")));
    }

    [Fact]
    public async Task A_later_period_is_ordered_from_the_lines_own_WIP_and_stock()
    {
        await BeginControl();
        var start = now.AddHours(-3.5);
        using var first = await Feed(start, "[8, 8, 8]", Token, "--send");
        await Report("M1", started: 5, finished: 4);
        await Report("M2", started: 3, finished: 2);
        var state = await service.Until("test", "two lots are out", line => line.Number("finished") == 2);
        Assert.Equal([1, 2], state["wipByOperation"]!.AsObject().Select(entry => (int)entry.Value!));

        using var again = await Feed(start, "[4, 8, 8]", Token, "--send");
        Assert.Equal("underWay", again.Json.Text("feed.outcome"));

        // In periods of 2 hours the line is in the last. Of 11 + 6 lots, 2 are out, 3 in the line and 3 still to start.
        using var second = await Feed(start, "[11, 6]", Token, "--send", periodHours: 2);
        Assert.Equal(2, second.Json.Number("feed.period"));
        Assert.Equal(3 + 3, second.Json.Number("feed.wip.A"));
        Assert.Equal(2 - 11, second.Json.Number("feed.stock.A"));
        Assert.InRange((await Orders()).Sum(order => order.Number("quantity")), 8 + 6 + 1, 11 + 6);
    }

    private Task<Child> Feed(
        DateTimeOffset start,
        string demand,
        string token,
        string? flag = null,
        int periodHours = 4
    )
    {
        var study = folder.WriteStudy(
            Line,
            $$"""
            period: {{periodHours}}
            releaseEvery: 1
            demand: {A: {{demand}}}
            data: {periods: 12, replications: 1}
            """
        );
        string[] feed = ["--feed", $"{service.Http.BaseAddress}", "--start", $"{start:yyyy-MM-ddTHH:mm:ssK}"];
        string[] flags = flag is null ? ["--json"] : ["--json", flag];
        string[] arguments = ["plan", "releases", study, "--method", "as-demanded", .. feed, .. flags];
        return Child.Linectl(arguments, ("LINECONTROLLER_TOKEN", token)).Ended();
    }

    private Task Report(string machine, int started, int finished) =>
        Mosquitto.Publish(
            broker.Port,
            $"linecontroller/test/machines/{machine}/status",
            $$"""{"state": "up", "started": {{started}}, "finished": {{finished}}}""",
            "-q",
            "1"
        );

    private async Task BeginControl()
    {
        await Report("M1", started: 0, finished: 0);
        await Report("M2", started: 0, finished: 0);
        await service.Until("test", "control has begun", state => state.Text("phase") == "running");
    }

    private async Task<List<JsonNode>> Orders()
    {
        var answer = await service.Answers("/api/lines/test/orders", HttpStatusCode.OK);
        return [.. JsonNode.Parse(answer.Body)!["orders"]!.AsArray().OfType<JsonNode>()];
    }
}
