using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Sparewatch.Core.Results;

namespace Sparewatch.Core.State;

/// <summary>Keeps an asset's time, and stamps each of the asset's changes with it on the way to the output.</summary>
internal sealed class AssetClock(AssetState state, Action<Change> output)
{
    public string Asset => state.Id;

    public DateTime Now => state.Now;

    public void MoveTo(DateTime time)
    {
        if (time > state.Now)
        {
            state.Now = time;
            state.ChangeCountAtNow = 0;
        }
    }

    public void Emit(Change change)
    {
        var stamped = change with { Asset = Asset, Time = Now, Order = state.ChangeCountAtNow };
        state.ChangeCountAtNow++;
        output(stamped);
    }

    /// <summary>
    /// Makes an id by hashing. A replay gives the same id, another data folder gives a different one, and the id is
    /// safe in a URL path whatever the asset is called.
    /// </summary>
    public string IdOf(string kind, long number) => IdOf(kind, number, Now, Asset);

    public static string IdOf(string kind, long number, DateTime time, string asset)
    {
        const int idBytes = 8;
        var name = string.Create(CultureInfo.InvariantCulture, $"{kind}/{number}/{time.Ticks}/{asset}");
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(name)), 0, idBytes);
    }
}
