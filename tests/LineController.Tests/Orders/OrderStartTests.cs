using LineController.Core.Control;
using LineController.Planning.Tuning;
using LineController.Twin.Simulation;

namespace LineController.Tests.Orders;

// Every machine takes a minute a part, which the schedule books as 1.2. A part's flow takes 2 minutes and a message 1.
// So an order of 50 needs 63 minutes in which its route is not stopped.
public class OrderStartTests
{
    private const string DueAt1000 = "{id: a, product: A, quantity: 50, due: 1000}";

    private static string Line(string orders, string first = "", string second = "", string margin = "0") =>
        $$"""
            line: test
            products: [{id: A, route: [M1, M2]}, {id: B, route: [M3]}]
            orders: [{{orders}}]
            control: {messageLag: 1min, orderMargin: {{margin}}}
            machines:
              - {id: M1, cycleTime: 1, maintenance: [{{first}}]}
              - {id: M2, cycleTime: 1, maintenance: [{{second}}]}
              - {id: M3, cycleTime: 1, maintenance: [{from: 900, takes: 90}]}
            """;

    private static Plant WithNumbers(string yaml)
    {
        var plant = Lines.Parse(yaml);
        return plant with { Control = FirstGuess.For(plant) };
    }

    private static double[] Starts(string yaml)
    {
        var plant = WithNumbers(yaml);
        var layout = new Layout(plant);
        var orders = Controller.OrdersOf(layout).ToList();
        new Controller(layout, plant.Control).PutOrders(orders);
        return [.. orders.Select(order => Math.Round(order.StartAt, 6))];
    }

    [Theory]
    [InlineData("", "", 937)] // The stop of M3 is not on the route.
    [InlineData("{from: 800, takes: 100}", "{from: 1000, takes: 100}", 937)] // Too early, and too late.
    [InlineData("", "{from: 790, takes: 200}", 737)]
    [InlineData("", "{from: 980, takes: 200}", 917)] // Only 20 minutes of it are before the due time.
    [InlineData("{from: 950, takes: 30}", "{from: 960, takes: 30}", 897)] // Together they last 40 minutes.
    [InlineData("{from: 850, takes: 50}", "{from: 940, takes: 50}", 837)] // One moves the start into the other.
    [InlineData("{from: 0, takes: 990}", "", 0)]
    public void An_order_starts_earlier_by_the_stops_on_its_route(string first, string second, double start) =>
        Assert.Equal([start], Starts(Line(DueAt1000, first, second)));

    // The later order has 10 minutes after the stop, and so starts 53 before it. The other's 60 come before that.
    [Fact]
    public void An_order_that_a_stop_moves_takes_the_one_before_it_along()
    {
        var orders = "{id: early, product: A, quantity: 50, due: 790}, " + DueAt1000;

        Assert.Equal([677, 737], Starts(Line(orders, second: "{from: 790, takes: 200}")));
    }

    [Fact]
    public void An_order_that_is_due_just_after_a_long_stop_is_on_time()
    {
        var plant = WithNumbers(Line(DueAt1000, second: "{from: 790, takes: 200}"));

        var result = Simulator.Simulate(plant, new SimulationOptions { Replications = 1 });

        // It starts at 737, and its 50 parts take 51 minutes.
        Assert.Equal(1, result.Orders!.OnTime!.Value.Mean);
        Assert.Equal(788, result.Orders.Makespan!.Value.Mean, 1.0);
    }

    [Theory]
    [InlineData("20", 917)]
    [InlineData("-1h 30min", 1027)]
    [InlineData("'-0:30:00'", 967)]
    [InlineData("1w", 0)]
    public void The_margin_moves_the_start(string margin, double start) =>
        Assert.Equal([start], Starts(Line(DueAt1000, margin: margin)));

    [Theory]
    [InlineData("control: {orderMargin: 5}", -90)]
    [InlineData("control:\n  orderMargin: 5", -90)]
    [InlineData("control:\n  orderMargin: 5", 0)]
    [InlineData("", 12.5)]
    public void The_margin_is_written_to_the_line_file(string control, double margin)
    {
        var file = LineFile.Parse(OrderLines.OneProduct + control);
        var changed = file.Plant with { Control = file.Plant.Control with { OrderMargin = margin } };

        Assert.Equal(margin, Lines.Parse(LineFileEditor.Apply(file, changed, ".")).Control.OrderMargin);
    }

    [Fact]
    public void A_running_line_takes_up_a_new_margin()
    {
        var live = OrderLines.Start(OrderLines.OneProduct).Place("a", "A", 10, due: 100).Run(10);
        Assert.Equal(0, live.LoadsOf(0));

        live.SaveFile(OrderLines.OneProduct + "control: {orderMargin: 90s}").Run(20);

        Assert.Equal(10, live.Made(0));
    }
}
