using LineController.Core.Control;
using LineController.Core.Model;
using LineController.Twin.Simulation;

namespace LineController.Twin.Forecasting;

/// <summary>One run of the twin through a plant's open orders, under the controller that the live line has.</summary>
internal sealed class OrderRun
{
    // Cycle times and scrap are random, so a line can beat its top rate by a little.
    private const double LuckOverTopRate = 1.1;

    private readonly OrderSituation situation;
    private readonly Controller controller;
    private readonly Shop shop;
    private readonly QueuedOrder[] orders;
    private readonly Dictionary<long, double> startByNumber = [];
    private bool wasCutShort;

    /// <param name="floor">The situation's plant, with raw parts that never run out and no calendar.</param>
    public OrderRun(OrderSituation situation, Layout floor, RateProgram rates, long seed, int number)
    {
        this.situation = situation;
        orders = [.. situation.Orders.Select(order => order.Copy())];
        controller = Controller.FromAccounts(
            situation.Layout,
            situation.Settings,
            situation.Now,
            situation.Accounts,
            rates
        );
        situation.Floor.PlacePartsIn(controller);

        // The orders that are released already keep the head start that their demand has.
        controller.PutOrders([.. orders.Where(order => order.IsReleased)]);
        foreach (var (product, parts) in situation.OrderedAhead.Index())
            controller.DemandOrdersExcept(product, parts);
        controller.PutOrders([.. orders.Where(order => !order.IsReleased)]);

        shop = new Shop<Control>(new Equipment(floor, seed, number), new Control(this), situation.Floor);
        shop.AllowShortBatches();
    }

    /// <summary>Runs until every order is out, or for this many events. It returns how many it took.</summary>
    public long Run(long mostEvents)
    {
        shop.RunUntil(0);
        var events = 0L;
        for (; events < mostEvents && !controller.Orders.IsEmpty && double.IsFinite(shop.NextEvent); events++)
            shop.RunUntil(shop.NextEvent);

        wasCutShort = events == mostEvents;
        return events;
    }

    /// <summary>When the order at this index of the situation was completed. Infinite if it was not.</summary>
    public double FinishOf(int order) => orders[order].DoneAt ?? double.PositiveInfinity;

    /// <summary>Whether the run has got far enough to say if the order is on time.</summary>
    public bool HasSettled(int order)
    {
        var queued = orders[order];
        if (queued.DoneAt is not null || !wasCutShort)
            return true;

        // It is late for sure if even a line that never failed, and made nothing else, could not do the rest in time.
        var topRate = controller.Plant.LeadTimes.Value.Of(queued.Product).TopRate;
        return queued.Remaining > LuckOverTopRate * topRate * (queued.Due - controller.Now);
    }

    /// <summary>When its next part was started. Infinite if none was.</summary>
    public double StartOf(int order) => startByNumber.GetValueOrDefault(orders[order].Number, double.PositiveInfinity);

    /// <summary>The controller, whose clock is ahead of the shop's by the time at which the run began.</summary>
    private readonly struct Control(OrderRun run) : IShopControl
    {
        private readonly Controller controller = run.controller;

        public double NextWake => controller.NextWake - run.situation.Now;

        public double PermitDelay => 0;

        public bool Allows(int machine, int job) => controller.PermitOf(machine).Allows(job);

        public int TakeNewlyPermitted() => controller.Plant.TakeNewlyPermitted();

        // Rounding must not leave the controller a hair short of a timer that the shop has reached.
        public void Advance(double now)
        {
            var time = run.situation.Now + now;
            controller.Advance(now >= NextWake ? Math.Max(time, controller.NextWake) : time);
        }

        public void Started(int job)
        {
            var operation = controller.Plant.Operations[run.situation.Layout.Jobs[job].Operation.Index];
            if (operation.Inputs.Length == 0 && controller.Plant.NextOrderAt(operation) is { } order)
                run.startByNumber.TryAdd(order.Number, controller.Now);
            controller.Started(job);
        }

        public void Finished(int job) => controller.Finished(job);

        public void Scrapped(int job) => controller.Scrapped(job);

        public void Reworked(int job) => controller.Reworked(job);

        public void Skipped(int operation) => controller.Skipped(operation);

        public void SetServersUp(int machine, int servers) => controller.SetServersUp(machine, servers);

        public void SetBlocked(int machine, bool blocked) => controller.SetBlocked(machine, blocked);
    }
}
