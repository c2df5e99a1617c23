/* Wide-character streams, formats and conversions. The expected output is what glibc gives.
 * backplane: sbcs 1
 * backplane: stdin "17 rest\n" */
#include <stdio.h>
#include <time.h>
#include <wchar.h>

static void show(int result, const wchar_t *text)
{
	wprintf(L"%d ", result);
	for (; *text; text++)
		*text < 127 ? putwchar(*text) : wprintf(L"<%x>", *text);
	fputws(L"\n", stdout);
}

static void printing(void)
{
	wchar_t text[99];
	short count;

	show(swprintf(text, 99, L"\x3b1%-4ls|%4.1ls|%3lc|%-3c|%5.2s%hn|%%", L"\x3b2", L"\x3b3\x3b4", 0x3b5, 'c', "str", &count), text);
	show(swprintf(text, 99, L"%hd %+05ld %#x %hhu %*d|%-*d|%.*f", count, -42L, 255, 257, -3, 1, 2, 2, -1, 0.5), text);
	show(swprintf(text, 99, L"%d %.2Le %g %zu", 1, 1234.5L, 1e-5, sizeof(wchar_t)), text);
	show(swprintf(text, 4, L"%d", 123), text);
	show(swprintf(text, 4, L"%d", 1234), L"");
}

static void scanning(void)
{
	wchar_t word[9], set[9], one[2] = L"";
	char narrow[9];
	int n, count;
	long hex;
	double real;

	show(swscanf(L" 12\x3b1\x3b2 0x1f 2.5e1\x3b3", L"%d%ls%li%lf%lc%n", &n, word, &hex, &real, one, &count), word);
	wprintf(L"%d %ld %g %x %d\n", n, hex, real, one[0], count);
	show(swscanf(L"ab]c-12345 % x", L"%l[]a-b]%[^0-9]%*2d%2d5 %% y", set, narrow, &n), set);
	wprintf(L"%s %d\n", narrow, n);
	show(swscanf(L"  ", L"%d", &n), L"");
	show(swscanf(L"\x3b1", L"%d", &n), L"");
	show(wscanf(L"%d", &n), L"");
	show(n, fgetws(word, 9, stdin));
}

static void streams(void)
{
	FILE *f = tmpfile(), *narrow = tmpfile();
	wchar_t line[9];
	int n;

	wprintf(L"%d", fwide(f, 0));
	fputwc(L'4', f);
	fwprintf(f, L"%d\nxy", 2);
	fputc('a', narrow);
	wprintf(L" %d %d", fwide(f, -1) > 0, fwide(narrow, 1) < 0);
	rewind(f);
	wprintf(L" %d", fwscanf(f, L"%d ", &n));
	wprintf(L" %d %lc", n, ungetwc(fgetwc(f), f));
	wprintf(L" %ls", fgetws(line, 9, f));
	wprintf(L" %d\n", getwc(f) == WEOF);
}

static void conversions(void)
{
	struct tm day = { .tm_year = 100, .tm_mon = 1, .tm_mday = 29, .tm_wday = 2 };
	wchar_t text[30], *end;

	show(wcsftime(text, 30, L"\x3b1%Y-%m-%Od %a %%", &day), text);
	show(wcsftime(text, 4, L"%Y", &day), L"");
	int n = wcstold(L"  -2.5e1x\x3b1", &end);
	show(n, end);
	n = wcstod(L" none", &end);
	show(n, end);
	n = wcstof(L"000000000000000000000000000000000000000000000000000000000000000000000007.5.", &end);
	show(n, end);
}

int main(void)
{
	printing();
	scanning();
	streams();
	conversions();
}
