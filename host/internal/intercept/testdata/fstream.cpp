#include <fstream>
#include <iostream>
#include <string>

int main()
{
	std::string word;

	std::ofstream("out") << "one " << std::string(20000, 'x') << '\n';
	std::ofstream("out", std::ios::app) << std::ifstream("given").rdbuf();
	std::fstream both("out");
	both.seekp(1) << "N";
	for (both.seekg(0); both >> word;)
		std::cout << word.substr(0, 5) << ' ' << word.size() << '\n';
	std::cout << std::ifstream("missing").fail() << '\n';
}
