namespace LineController.Core.Control;

// This part books the parts that leave the plain order of their route: back for rework, or past a step.
internal sealed partial class Controller
{
    /// <summary>Parts have left the machine, to be worked on again by the operation that its rework goes to.</summary>
    public void Reworked(int job, int parts = 1)
    {
        var (operation, machine) = jobs[job];
        var target = plant.Operations[operation.Operation.ReworkTo!.Index];
        operation.InWork -= parts;
        machine.InWork -= parts;

        // At a first operation they are as good as raw parts, which are not counted.
        foreach (var input in target.Inputs)
        {
            // The load of such a part can be reported first, and has then been booked as one from the buffer.
            input.Waiting += parts;
            input.Returned = Math.Clamp(input.Waiting, 0, input.Returned + parts);
        }
        target.Missing = null;

        // Every step of the loop has to do them again. Those before it do not.
        for (var step = target; step != operation.Next; step = step.Next!)
            step.Staircase.Shift(Now, -parts);

        // A first operation goes by the counts of those after it, so all have to be right before any is looked at.
        for (var step = target; step != operation.Next; step = step.Next!)
        {
            Replan(step);
            foreach (var holder in step.WatchedBy)
                Replan(holder);
        }

        foreach (var input in target.Inputs)
            planner.PartsMoved(input);
        planner.PartsMoved(operation);
        Settle(operation);
    }

    /// <summary>Parts that had been through the step before have gone past this one.</summary>
    public void Skipped(int operation, int parts = 1)
    {
        var skipped = plant.Operations[operation];
        var before = skipped.Inputs[0];
        before.Waiting -= parts;
        before.Returned = Math.Clamp(before.Waiting, 0, before.Returned);
        skipped.Staircase.Shift(Now, parts);
        PassOn(skipped, parts);

        Replan(skipped);
        planner.PartsMoved(before);
        planner.PartsMoved(skipped);
        Settle(skipped);
    }
}
