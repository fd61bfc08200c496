using System.Collections.Frozen;
using System.Globalization;

namespace Auctions.Data;

/// <summary>Finds the sign, code or abbreviation of a currency at either end of an amount.</summary>
internal static class Currency
{
    // ISO 4217 codes, those that the euro replaced, and local abbreviations. Single letters would turn codes into
    // amounts.
    private static readonly FrozenSet<string>.AlternateLookup<ReadOnlySpan<char>> Known = """
        AED AFN ALL AMD AOA ARS AUD AZN BAM BBD BDT BGN BHD BIF BND BOB BRL BSD BTN BWP BYN BZD CAD CDF CHF CLP CNY COP
        CRC CUP CVE CZK DJF DKK DOP DZD EGP ETB EUR FJD GBP GEL GHS GMD GNF GTQ GYD HKD HNL HTG HUF IDR ILS INR IQD IRR
        ISK JMD JOD JPY KES KGS KHR KRW KWD KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN
        MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR RMB RON RSD RUB RWF SAR SCR SDG SEK SGD SLE
        SOS SRD SYP SZL THB TJS TMT TND TRY TTD TWD TZS UAH UGX USD UYU UZS VES VND XAF XCD XOF XPF YER ZAR ZMW ZWG
        ATS BEF DEM ESP FIM FRF GRD HRK IEP ITL NLG PTE
        Bs DM Fr Ft KSh Ksh Kr Kč Kc RM Rp Rs S/ SFr TL Tk kn kr lei zł zl грн дин лв руб 円 元 원
        """.Split([' ', '\n', '\r'], StringSplitOptions.RemoveEmptyEntries).ToFrozenSet(StringComparer.Ordinal)
        .GetAlternateLookup<ReadOnlySpan<char>>();

    /// <summary>Takes a currency off the text, and returns a number that stands for it; 0 if there is none.</summary>
    public static int Trim(ref ReadOnlySpan<char> text)
    {
        var whole = text;
        int start = 0, end = whole.Length;
        while (start < end && IsPart(whole[start]))
            start++;
        if (IsCurrency(whole[..start]))
        {
            // The point of "Rs. 500" ends the word, and that of "$.50" starts the amount.
            bool dotted = start < end && whole[start] == '.' && !IsSign(whole[start - 1]);
            text = whole[(dotted ? start + 1 : start)..];
            return string.GetHashCode(whole[..start]) | 1;
        }

        int stop = end -= whole is [.., not (>= '0' and <= '9'), '.'] ? 1 : 0;
        while (end > start && IsPart(whole[end - 1]))
            end--;
        if (!IsCurrency(whole[end..stop]))
            return 0;
        text = whole[..end];
        return string.GetHashCode(whole[end..stop]) | 1;
    }

    private static bool IsSign(char c) => char.GetUnicodeCategory(c) == UnicodeCategory.CurrencySymbol;

    private static bool IsPart(char c) => char.IsLetter(c) || IsSign(c) || c == '/';

    // A sign may follow a country's letters, as in HK$.
    private static bool IsCurrency(ReadOnlySpan<char> word) => word.Length is > 0 and <= 4
        && (IsSign(word[^1]) ? !word[..^1].ContainsAnyExceptInRange('A', 'Z') : Known.Contains(word));
}
