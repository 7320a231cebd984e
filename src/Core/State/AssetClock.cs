using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Sparewatch.Core.Results;

namespace Sparewatch.Core.State;

/// <summary>An asset's time, and the way out for its changes, each stamped with that time.</summary>
internal sealed class AssetClock(AssetState memory, Action<Change> output)
{
    public string Asset => memory.Id;

    public DateTime Now => memory.Now;

    public void MoveTo(DateTime time)
    {
        if (time > memory.Now)
        {
            memory.Now = time;
            memory.ChangesNow = 0;
        }
    }

    public void Emit(Change change) => output(change with { Asset = Asset, Time = Now, Order = memory.ChangesNow++ });

    /// <summary>An id that a replay gives again, that no other data folder gives, and that is safe in a path whatever the names.</summary>
    public string IdOf(string what, long number) => IdOf(what, number, Now, Asset);

    public static string IdOf(string what, long number, DateTime time, string asset)
    {
        const int idBytes = 8;
        var name = string.Create(CultureInfo.InvariantCulture, $"{what}/{number}/{time.Ticks}/{asset}");
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(name)), 0, idBytes);
    }
}
