using LineController.Core.Model;

namespace LineController.Core.Control;

/// <summary>
/// Gives out permits where there is a choice to make. A machine with room is told to load one part of the operation
/// that is furthest behind its plan.
/// </summary>
/// <remarks>
/// Such a permit is a claim on the part and on a place for it. It stands until it is used, because the PLC may be
/// acting on it already. It is withdrawn if using it has become unsafe, as when its batch has left without it.
/// Only the machines in <see cref="Reviews"/> are looked at, in the order of their indices.
/// </remarks>
internal sealed class Dispatcher
{
    // An operation's urgency is how many parts it is behind its plan, which is never less than -1. So orders get the
    // time that steady demand leaves, unless they have a priority, and their parts in process go before new ones.
    private const double UrgencyOfPriority = 1e10;
    private const double UrgencyOfOrderInProcess = -2;
    private const double UrgencyOfNewOrder = -1e9;
    private const double UrgencyOfUnorderedPush = -1e10;
    private const double UrgencyOfMissingParts = -1e12;

    // A product that has never had a campaign counts as due since then, so that two such products can tie.
    private const double LongAgo = -1e12;

    private readonly TrackedPlant plant;
    private readonly DeadlockGuard guard;
    private readonly DueDateDispatch dueDates;
    private readonly Job[] allJobs;
    private readonly Job[][] jobsByMachine;
    private readonly Chooser[] chooserByMachine;
    private readonly bool[] makesOnlyOrders;
    private readonly TrackedOperation[] operationByJob;
    private readonly TrackedMachine[] machinesWithCampaigns;

    // No product comes due on any machine before this time.
    private double campaignsQuietUntil;

    public Dispatcher(TrackedPlant plant, DeadlockGuard guard)
    {
        this.plant = plant;
        this.guard = guard;
        dueDates = new DueDateDispatch(plant);
        Reviews = new MachineReviews(plant);
        machinesWithCampaigns = Array.FindAll(plant.Machines, machine => machine.Campaigns is not null);
        allJobs = [.. plant.Layout.Jobs];
        jobsByMachine = [.. plant.Layout.JobsOf.Select(jobs => jobs.ToArray())];
        operationByJob = [.. plant.Layout.Jobs.Select(job => plant.Operations[job.Operation.Index])];
        chooserByMachine = [.. jobsByMachine.Select(ChooserAmong)];
        makesOnlyOrders =
        [
            .. jobsByMachine.Select(jobs => jobs.All(job => operationByJob[job.Index].Demand.IsMadeToOrder)),
        ];
        foreach (var machine in plant.Machines)
            machine.IsDispatched = chooserByMachine[machine.Index] == Chooser.Controller;
    }

    /// <summary>Who decides which job a machine loads next.</summary>
    private enum Chooser
    {
        /// <summary>It has one job all to itself. As on a serial line, the PLC's interlocks do the rest.</summary>
        Nobody,

        /// <summary>Under push the machine takes what comes, by its own rule.</summary>
        Machine,

        Controller,
    }

    /// <summary>Which of a machine's jobs are looked at.</summary>
    private enum Candidates
    {
        All,
        RunningCampaign,
        DueForCampaign,
    }

    public MachineReviews Reviews { get; }

    private bool IsPush => plant.Settings.Policy == Policy.Push;

    public void Dispatch()
    {
        var due = Reviews.Due;
        Reviews.BeginEvent();
        if (guard.LooksAhead)
            due.AddAll();
        if (plant.Now >= campaignsQuietUntil)
            ReviewCampaigns();
        if (due.Count == 0)
            return;

        // The permits that stand make their claims first, so that no new one is for the same part or place.
        due.Sort();
        if (HasAnyPermitToReview(due.Members))
        {
            ReviewStandingPermits(due.Members);

            // A permit that was withdrawn has added the machines that could use its part or place.
            due.Sort();
        }

        foreach (var index in due.Members)
        {
            var machine = plant.Machines[index];
            if (NeedsJob(machine) && ChooseJob(machine) is { } job)
                Grant(machine, job);
            if (machine.Campaigns is not null)
                SetCampaignTimer(machine);
        }
        due.Clear();
    }

    /// <summary>The machine has loaded, which ends its permit and the claim that went with it.</summary>
    public void EndClaim(TrackedMachine machine)
    {
        var job = machine.ClaimedJob;
        machine.ClaimedJob = TrackedMachine.NoJob;
        guard.Release(allJobs[job], operationByJob[job]);
        OfferToOthers(operationByJob[job]);
    }

    /// <summary>Sets the timers of all machines with setups, and has the next dispatch look at them.</summary>
    public void ReviewCampaigns()
    {
        campaignsQuietUntil = double.PositiveInfinity;
        foreach (var machine in machinesWithCampaigns)
        {
            Reviews.Due.Add(machine.Index);
            SetCampaignTimer(machine);
        }
    }

    /// <summary>A machine has changed over, which can make a product due on others of its station.</summary>
    public void CampaignBegan() => campaignsQuietUntil = double.NegativeInfinity;

    // A machine with setups has to be looked at again when the next product comes due.
    private void SetCampaignTimer(TrackedMachine machine)
    {
        var wakeAt = double.PositiveInfinity;
        foreach (var job in jobsByMachine[machine.Index])
        {
            var dueAt = plant.CampaignDueAt(operationByJob[job.Index], machine);
            if (dueAt > plant.Now)
                wakeAt = Math.Min(wakeAt, dueAt);
        }

        var waitsUntil = plant.Campaigns?.WaitsUntil(machine);
        if (waitsUntil > plant.Now && NeedsJob(machine))
            wakeAt = Math.Min(wakeAt, waitsUntil.Value);
        plant.SetCampaignTimer(machine, wakeAt);
        campaignsQuietUntil = Math.Min(campaignsQuietUntil, wakeAt);
    }

    private bool HasAnyPermitToReview(ReadOnlySpan<int> machines)
    {
        foreach (var index in machines)
        {
            var machine = plant.Machines[index];
            if (!machine.IsDispatched || machine.Permit != Permit.None)
                return true;
        }
        return false;
    }

    private void ReviewStandingPermits(ReadOnlySpan<int> machines)
    {
        foreach (var index in machines)
        {
            var claimedJob = plant.Machines[index].ClaimedJob;
            if (claimedJob != TrackedMachine.NoJob)
                guard.Release(allJobs[claimedJob], operationByJob[claimedJob]);
        }

        foreach (var index in machines)
        {
            var machine = plant.Machines[index];
            if (machine.IsDispatched)
                KeepOrWithdrawPermit(machine);
            else
                plant.Grant(machine, new Permit(PartsWithoutChoosing(machine), Permit.AnyJob));
        }
    }

    private void Grant(TrackedMachine machine, Job job)
    {
        guard.Claim(job, operationByJob[job.Index]);
        machine.ClaimedJob = job.Index;
        plant.Grant(machine, new Permit(1, job.Index));

        // A permit for parts that seem to be missing lasts only until there is something better to do.
        if (SeemsStarved(job))
            Reviews.AddAfterNextEvent(machine);
    }

    private Chooser ChooserAmong(Job[] jobs)
    {
        var hasOneJobToItself = jobs.Length == 1 && jobs[0].Operation.Jobs.Count == 1;
        if (hasOneJobToItself && !guard.Guards(operationByJob[jobs[0].Index]))
            return Chooser.Nobody;

        var isAnyGated = jobs.Any(job => operationByJob[job.Index].IsGated);
        var goesByDueTime = jobs.Any(job => dueDates.Decides(operationByJob[job.Index]));
        return IsPush && !isAnyGated && !goesByDueTime ? Chooser.Machine : Chooser.Controller;
    }

    private int PartsWithoutChoosing(TrackedMachine machine)
    {
        var jobs = jobsByMachine[machine.Index];
        if (machine.ServersUp <= 0 || jobs.Length == 0)
            return 0;

        var hasOneJob = chooserByMachine[machine.Index] == Chooser.Nobody;
        if (hasOneJob)
            return operationByJob[jobs[0].Index].Allowed;

        // A permit that names no job cannot leave one out.
        foreach (var job in jobs)
        {
            if (operationByJob[job.Index].IsPaused)
                return 0;
        }
        return plant.Settings.Lead;
    }

    private void KeepOrWithdrawPermit(TrackedMachine machine)
    {
        var permit = machine.Permit;
        if (permit.NamesJob && machine.CanLoad)
        {
            var operation = operationByJob[permit.Job];
            var job = allJobs[permit.Job];
            var isUsable = !operation.SeemsStarved && IsReady(operation) && !DeadlockGuard.HasLostItsPlace(operation);
            if (isUsable && guard.KeepsPlantSafe(job))
            {
                guard.Claim(job, operation);
                machine.ClaimedJob = job.Index;
                return;
            }
        }

        machine.Permit = Permit.None;
        if (machine.ClaimedJob == TrackedMachine.NoJob)
            return;

        OfferToOthers(operationByJob[machine.ClaimedJob]);
        machine.ClaimedJob = TrackedMachine.NoJob;
    }

    // A claim on the operation has ended, so its part or its place may be free for another machine.
    private void OfferToOthers(TrackedOperation operation)
    {
        if (operation.Machines.Length > 1)
            Reviews.AddMachinesOf(operation);
        if (operation.BufferShare?.Buffer is { IsAwaited: true } buffer)
            Reviews.PlaceFreedIn(buffer);
        foreach (var optional in operation.MayGoPast)
        {
            if (optional.BufferShare?.Buffer is { IsAwaited: true } beyond)
                Reviews.PlaceFreedIn(beyond);
        }
    }

    private static bool NeedsJob(TrackedMachine machine) =>
        machine.IsDispatched && machine.Permit.Parts == 0 && machine.CanLoad;

    private Job? ChooseJob(TrackedMachine machine)
    {
        var campaigns = machine.Campaigns;
        if (campaigns is null || !campaigns.IsRunning || IsPush)
            return MostUrgentJob(machine, Candidates.All);

        // Orders are campaigns by themselves. But a batch that is being filled cannot take another product.
        var isFillingBatch = machine.BatchSize > 1 && machine.InWork > 0;
        if (makesOnlyOrders[machine.Index])
            return MostUrgentJob(machine, isFillingBatch ? Candidates.RunningCampaign : Candidates.All);

        var sameProduct = MostUrgentJob(machine, Candidates.RunningCampaign);
        var yieldsAt = plant.Campaigns is null ? campaigns.YieldsAt : LineCampaigns.YieldsAt(campaigns);
        if (sameProduct is not null && !SeemsStarved(sameProduct) && plant.Now < yieldsAt)
            return sameProduct;

        if (isFillingBatch)
            return sameProduct;

        if (sameProduct is null && plant.Campaigns?.ExpectsMore(machine) == true)
        {
            Reviews.AddAfterNextEvent(machine);
            return null;
        }

        var otherProduct = MostUrgentJob(machine, Candidates.DueForCampaign);
        if (otherProduct is null || sameProduct is null || !SeemsStarved(otherProduct))
            return otherProduct ?? sameProduct;
        return UrgencyOf(operationByJob[sameProduct.Index]) > UrgencyOf(operationByJob[otherProduct.Index])
            ? sameProduct
            : otherProduct;
    }

    private bool SeemsStarved(Job job) => operationByJob[job.Index].SeemsStarved;

    private Job? MostUrgentJob(TrackedMachine machine, Candidates candidates)
    {
        Job? best = null;
        var highestUrgency = double.NegativeInfinity;
        var jobs = jobsByMachine[machine.Index];
        ref readonly var ready = ref Reviews.ReadyJobsOf(machine);
        for (var place = ready.FirstFrom(0); place != ReadyJobs.None; place = ready.FirstFrom(place + 1))
        {
            var job = jobs[place];
            var operation = operationByJob[job.Index];
            if (!IsAmong(candidates, job, machine) || !IsReady(operation) || IsHeldBack(operation, machine))
                continue;

            var beginsCampaign = candidates == Candidates.DueForCampaign && !operation.SeemsStarved;
            var urgency = beginsCampaign ? UrgencyOfCampaign(operation, machine) : UrgencyOf(operation);

            // A tie goes to the later step.
            if (urgency >= highestUrgency && guard.KeepsPlantSafe(job))
            {
                best = job;
                highestUrgency = urgency;
            }
        }
        return best;
    }

    // If it is, this also arranges for the machine to be looked at when that may have ended.
    private bool IsHeldBack(TrackedOperation operation, TrackedMachine machine)
    {
        if (guard.Admits(operation) && !(operation.Demand.IsMadeToOrder && plant.OrderTurns.HoldsBack(operation)))
            return false;

        if (DeadlockGuard.FullBufferAfter(operation) is { } buffer)
            buffer.IsAwaited = true;
        else
            Reviews.AddAfterNextEvent(machine);
        return true;
    }

    private bool IsAmong(Candidates candidates, Job job, TrackedMachine machine)
    {
        if (candidates == Candidates.All)
            return true;

        var campaigns = machine.Campaigns!;
        var product = job.Operation.Product;
        if (candidates == Candidates.RunningCampaign)
            return product == campaigns.Product;
        return product != campaigns.Product && plant.CampaignDueAt(operationByJob[job.Index], machine) <= plant.Now;
    }

    // By a machine's own clock, the product that has been due for longest gets the next campaign.
    private double UrgencyOfCampaign(TrackedOperation operation, TrackedMachine machine) =>
        plant.Campaigns?.UrgencyOf(operation, machine)
        ?? -Math.Max(machine.Campaigns!.DueAt(operation.Operation.Product), LongAgo);

    private double UrgencyOf(TrackedOperation operation)
    {
        // Of several such operations, the one that was passed over first is tried again first.
        if (operation.SeemsStarved)
            return UrgencyOfMissingParts - operation.Missing!.Turn;
        if (dueDates.Decides(operation))
            return dueDates.UrgencyOf(operation);

        var staircase = operation.Staircase;
        var takesRawParts = operation.Inputs.Length == 0;
        if (operation.Demand.IsMadeToOrder && (takesRawParts || !IsPush))
            return UrgencyOfOrder(plant.NextOrderAt(operation), takesRawParts);

        if (!takesRawParts)
            return staircase.PlanAt(plant.Now) - staircase.Loaded;

        var product = operation.Operation.Product;
        if (plant.Layout.Sources[product] == WorkSource.Releases)
        {
            var release = plant.Layout.Orders.After(product, staircase.Loaded);
            return UrgencyOfNewOrder - (release?.Place ?? 0);
        }

        // Under push a product that never runs out would leave the orders no time at all.
        if (IsPush && !plant.Orders.IsEmpty)
            return UrgencyOfUnorderedPush + staircase.PlanAt(plant.Now) - staircase.Loaded;

        return staircase.PlanAt(plant.Now) - staircase.Loaded;
    }

    /// <param name="order">Null for a part that is in the line though nobody has asked for it.</param>
    private double UrgencyOfOrder(QueuedOrder? order, bool takesRawParts)
    {
        var urgency = (takesRawParts ? UrgencyOfNewOrder : UrgencyOfOrderInProcess) - (order?.Place ?? 0);
        return order?.Priority > 0 && !IsPush ? UrgencyOfPriority + urgency : urgency;
    }

    // The policy allows a part, and one is there that no other machine has been promised.
    private static bool IsReady(TrackedOperation operation) => operation.Loadable > operation.Claims;
}
