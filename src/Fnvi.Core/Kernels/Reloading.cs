using Fnvi.Core.Formulas;

namespace Fnvi.Core.Kernels;

/// <summary>
/// Rewrites a block whose state lives in memory, so that a value which lies in a slot is read from there again after a
/// pause in its use. The JIT would keep it in a register meanwhile, run out of those, and copy it to the stack and
/// back. No bit of any result changes.
/// </summary>
internal static class Reloading
{
    // In operations. Each brings about one more value into use, so the registers then suffice.
    private const int LongestPause = 24;

    public static Block Of(Block block)
    {
        var rewritten = new Block();
        int[] uses = block.CountUses();
        ILookup<int, Store> storesAfter = block.Stores.ToLookup(store => store.After);
        var (copies, lastUse) = (new Value?[uses.Length], new int[uses.Length]);

        // The slots that hold each value just now.
        var homes = new Dictionary<Value, int>();
        var loads = new Dictionary<int, Value>();
        int now = 0;
        foreach (Value value in block.Values)
        {
            if (uses[value.Id] > 0 && value.Op == Op.Load)
            {
                (homes[value], loads[(int)value.Number]) = ((int)value.Number, value);
            }
            else if (uses[value.Id] > 0)
            {
                now += value.Operands.Length > 0 ? 1 : 0;
                Value copy = rewritten.Make(value.Op, value.Number, [.. value.Operands.Select(Use)]);
                (copies[value.Id], lastUse[value.Id]) = (copy, now);
                if (block.IsPinned(value))
                {
                    rewritten.Pin(copy);
                }
            }

            foreach (var (slot, stored, _) in storesAfter[value.Id])
            {
                Value copy = Use(stored);
                if (loads.Remove(slot, out Value? old))
                {
                    Use(old);
                    homes.Remove(old);
                }

                rewritten[slot] = copy;
                if (!stored.IsUniform && stored.Op is not (Op.Less or Op.Equal))
                {
                    homes[stored] = slot;
                }
            }
        }

        return rewritten;

        Value Use(Value value)
        {
            bool isStale = copies[value.Id] is null || now - lastUse[value.Id] > LongestPause;
            lastUse[value.Id] = now;
            return isStale && homes.TryGetValue(value, out int slot)
                ? copies[value.Id] = rewritten.LoadAnew(slot)
                : copies[value.Id]!;
        }
    }
}
